package threshold

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/algorithms"
	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/symmetric"
)

// Algorithm is a way to compute a query. All give the same answer.
type Algorithm uint32

// Auto is the vector kernel, which chooses a method for each chunk of ids. The others are those of Kaser
// and Lemire, "Threshold and Symmetric Functions over Bitmaps" (2014), and run on one goroutine.
const (
	Auto      Algorithm = iota
	ScanCount           // an array of counters
	HashCnt             // a hash table of counters
	WSort               // sorts all the ids and counts repeats
	W2CtN               // merges counted lists two at a time
	W2CtA               // W2CtN, pruning after each merge
	W2CtI               // W2CtN, pruning during each merge
	WHeap               // merges all lists through a heap
	MgOpt               // merges the short inputs and searches the T − 1 longest
	WMgSk               // a heap merge that skips
	DSk                 // WMgSk on the short inputs, searches in the long; see DSkWithMu
	Looped              // a bitmap for each count up to T
	TreeAdd             // a circuit: a tree of adders
	SSum                // a circuit: the sideways sum
	CSvCkt              // a carry-save counter
	SrtCkt              // a circuit: Batcher's sorting network
	SoPCkt              // a circuit: the sum of products
	RBMrg               // merges runs of words
)

var named = [...]struct {
	name string
	run  algorithms.Func
}{
	Auto:      {"auto", nil},
	ScanCount: {"scancount", algorithms.ScanCount},
	HashCnt:   {"hashcnt", algorithms.HashCnt},
	WSort:     {"wsort", algorithms.WSort},
	W2CtN:     {"w2ctn", algorithms.W2CtN},
	W2CtA:     {"w2cta", algorithms.W2CtA},
	W2CtI:     {"w2cti", algorithms.W2CtI},
	WHeap:     {"wheap", algorithms.WHeap},
	MgOpt:     {"mgopt", algorithms.MgOpt},
	WMgSk:     {"wmgsk", algorithms.WMgSk},
	DSk:       {"dsk", algorithms.DSk(algorithms.DefaultMu)},
	Looped:    {"looped", algorithms.Looped},
	TreeAdd:   {"treeadd", algorithms.TreeAdd},
	SSum:      {"ssum", algorithms.SSum},
	CSvCkt:    {"csvckt", algorithms.CSvCkt},
	SrtCkt:    {"srtckt", algorithms.SrtCkt},
	SoPCkt:    {"sopckt", algorithms.SoPCkt},
	RBMrg:     {"rbmrg", algorithms.RBMrg},
}

// ErrTooLarge is wrapped by the error of an algorithm that cannot serve a query of that size. Auto has no such limit.
var ErrTooLarge = algorithms.ErrTooLarge

// An Algorithm from DSkWithMu holds μ, in millionths, above its low byte.
const (
	muShift = 8
	muScale = 1e6
	maxMu   = 10
)

// DSkWithMu returns DSk with its parameter μ, from 0.000001 to 10, in place of 0.05.
// A greater μ merges more inputs and searches fewer.
func DSkWithMu(mu float64) (Algorithm, error) {
	if mu >= 1/muScale && mu <= maxMu {
		return DSk | Algorithm(math.Round(mu*muScale))<<muShift, nil
	}
	return Auto, fmt.Errorf("dsk takes a μ from %f to %d, not %v", 1/muScale, maxMu, mu)
}

// mu returns the parameter that DSkWithMu was given, or false for any other algorithm.
func (a Algorithm) mu() (float64, bool) {
	return float64(a>>muShift) / muScale, a != DSk && a%(1<<muShift) == DSk
}

// Algorithms lists every algorithm, Auto first.
func Algorithms() []Algorithm {
	all := make([]Algorithm, len(named))
	for i := range all {
		all[i] = Algorithm(i)
	}
	return all
}

// ParseAlgorithm returns the algorithm with the given name, in any letter case. "dsk(0.02)" is DSk with that μ.
func ParseAlgorithm(name string) (Algorithm, error) {
	lower := strings.ToLower(name)
	if text, ok := strings.CutPrefix(lower, "dsk("); ok {
		text, closed := strings.CutSuffix(text, ")")
		mu, err := strconv.ParseFloat(text, 64)
		if err != nil || !closed {
			return Auto, fmt.Errorf("no algorithm %q: give μ as in dsk(0.02)", name)
		}
		return DSkWithMu(mu)
	}
	var names [len(named)]string
	for i, known := range named {
		if names[i] = known.name; lower == known.name {
			return Algorithm(i), nil
		}
	}
	return Auto, fmt.Errorf("no algorithm %q: choose from %s", name, strings.Join(names[:], ", "))
}

// String returns the name that ParseAlgorithm reads, in lower case.
func (a Algorithm) String() string {
	if mu, ok := a.mu(); ok {
		return "dsk(" + strconv.FormatFloat(mu, 'f', -1, 64) + ")"
	}
	if a < Algorithm(len(named)) {
		return named[a].name
	}
	return fmt.Sprintf("Algorithm(%d)", uint32(a))
}

// run computes f, which never accepts 0, by an algorithm other than Auto.
func (a Algorithm) run(q *Query, f symmetric.Function) (*Set, error) {
	var algorithm algorithms.Func
	if mu, ok := a.mu(); ok {
		algorithm = algorithms.DSk(mu)
	} else if a < Algorithm(len(named)) {
		algorithm = named[a].run
	} else {
		return nil, fmt.Errorf("no algorithm number %d", uint32(a))
	}
	result, err := algorithms.Run(algorithm, q.Inputs, q.Weights, f, q.Interrupt)
	if errors.Is(err, ErrTooLarge) {
		return nil, fmt.Errorf("%v: %w; auto has no such limit", a, err)
	}
	return result, err
}
