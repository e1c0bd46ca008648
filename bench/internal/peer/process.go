// Package peer runs the systems that the product is compared with. Each is a
// child process that times itself, so the pipe costs it nothing. It answers
// each line on its standard input with one line:
//
//	load ARGUMENT          prepares a data set
//	queries Q1<tab>Q2...   prepares a list of queries
//	run N                  runs the first N; answers "NANOSECONDS ANSWER1 ... ANSWERN"
package peer

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/child"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/measure"
)

// A Peer is a running peer.
type Peer struct {
	*child.Process
}

// Load gives the peer its data, and returns its name and version.
func (p Peer) Load(argument string) (string, error) {
	return p.Ask("load " + argument)
}

// Checked checks the peer's answers to the digest queries, and then returns the
// pass over the count queries. It is valid until the next call.
func (p Peer) Checked(digests []string, want []int64, counts []string) (measure.Pass, error) {
	if err := p.prepare(digests); err != nil {
		return nil, err
	}
	if _, err := measure.Pass(p.run).Check(want); err != nil {
		return nil, err
	}
	return p.run, p.prepare(counts)
}

func (p Peer) prepare(queries []string) error {
	_, err := p.Ask("queries " + strings.Join(queries, "\t"))
	return err
}

func (p Peer) run(answers []int64) (measure.Seconds, error) {
	line, err := p.Ask("run " + strconv.Itoa(len(answers)))
	if err != nil {
		return 0, err
	}
	var nanoseconds int64
	fields := []any{&nanoseconds}
	for i := range answers {
		fields = append(fields, &answers[i])
	}
	if _, err := fmt.Sscan(line, fields...); err != nil {
		return 0, fmt.Errorf("the peer answered %q: %w", line, err)
	}
	return measure.Seconds(nanoseconds) / 1e9, nil
}
