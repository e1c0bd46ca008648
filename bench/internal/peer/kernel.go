package peer

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strconv"
	"strings"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/child"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/measure"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
	"github.com/sqlite-quorum/sqlite-quorum/threshold"
)

// ServeArgument is the sole argument with which the program must call ServeKernel.
const ServeArgument = "serve-kernel"

// StartKernel runs this program again as a library, because a process picks its
// kernel once. Load answers with the kernel in use, which is a lower one on a
// processor that lacks the one named.
func StartKernel(name string) (Peer, error) {
	program, err := os.Executable()
	if err != nil {
		return Peer{}, err
	}
	command := exec.Command(program, ServeArgument)
	command.Env = append(os.Environ(), "QUORUM_KERNEL="+name)
	process, err := child.Start(command)
	return Peer{process}, err
}

// A Kernel answers queries with package threshold.
type Kernel struct {
	Postings *workload.Lists
	sets     map[uint32]*threshold.Set
}

// Inputs returns a query's prepared inputs.
func (k *Kernel) Inputs(query workload.Query) []*threshold.Set {
	if k.sets == nil {
		k.sets = map[uint32]*threshold.Set{}
	}
	var inputs []*threshold.Set
	for _, term := range query.Terms {
		if _, ok := k.sets[term]; !ok {
			bitmap := roaring.BitmapOf(k.Postings.At(int(term))...)
			bitmap.RunOptimize()
			k.sets[term] = threshold.Prepare(bitmap)
		}
		inputs = append(inputs, k.sets[term])
	}
	return inputs
}

// Pass returns the pass that answers each query with its "count" or "digest".
func (k *Kernel) Pass(verb string, queries []workload.Query) measure.Pass {
	prepared := make([]threshold.Query, len(queries))
	for i, query := range queries {
		prepared[i].Inputs = k.Inputs(query)
	}
	if verb == "count" {
		return measure.Each(func(i int) (int64, error) {
			return prepared[i].Count(threshold.AtLeast(int64(queries[i].T)))
		})
	}
	return measure.Each(func(i int) (digest int64, err error) {
		result, err := prepared[i].Select(threshold.AtLeast(int64(queries[i].T)))
		for id := range result.All() {
			digest += workload.Digest(id)
		}
		return digest, err
	})
}

// ServeKernel speaks the libraries' protocol until the input ends.
func ServeKernel(input io.Reader, output io.Writer) error {
	var server kernelServer
	lines := bufio.NewScanner(input)
	for lines.Scan() {
		command, argument, _ := strings.Cut(lines.Text(), " ")
		answer, err := server.answer(command, argument)
		if err != nil {
			return err
		}
		if _, err := fmt.Fprintln(output, answer); err != nil {
			return err
		}
	}
	return lines.Err()
}

type kernelServer struct {
	kernel Kernel
	pass   measure.Pass
}

func (s *kernelServer) answer(command, argument string) (string, error) {
	switch command {
	case "load":
		postings, err := readPostings(argument)
		s.kernel = Kernel{Postings: postings}
		return threshold.Kernel(), err
	case "queries":
		verb, queries, err := parseQueries(argument)
		s.pass = s.kernel.Pass(verb, queries)
		return "ok", err
	case "run":
		n, err := strconv.Atoi(argument)
		if err != nil {
			return "", err
		}
		answers := make([]int64, n)
		total, err := s.pass(answers)
		return fmt.Sprint(int64(total*1e9), " ", strings.Trim(fmt.Sprint(answers), "[]")), err
	}
	return "", errors.New("unknown command " + command)
}

// parseQueries undoes LibraryQueries.
func parseQueries(list string) (verb string, queries []workload.Query, err error) {
	for line := range strings.SplitSeq(list, "\t") {
		verb, line, _ = strings.Cut(line, " ")
		var numbers []uint32
		for word := range strings.SplitSeq(line, " ") {
			number, err := strconv.ParseUint(word, 10, 32)
			if err != nil {
				return "", nil, err
			}
			numbers = append(numbers, uint32(number))
		}
		queries = append(queries, workload.Query{T: int(numbers[0]), Terms: numbers[1:]})
	}
	return verb, queries, nil
}

// readPostings undoes Postings.
func readPostings(path string) (*workload.Lists, error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	numbers := make([]uint32, len(content)/4)
	if _, err := binary.Decode(content, binary.BigEndian, numbers); err != nil {
		return nil, err
	}
	postings := &workload.Lists{}
	for rest := numbers[1:]; len(rest) > 0; rest = rest[1+rest[0]:] {
		postings.Append(rest[1 : 1+rest[0]])
	}
	return postings, nil
}
