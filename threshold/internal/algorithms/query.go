// Package algorithms holds the 17 algorithms of Kaser and Lemire, "Threshold and Symmetric Functions
// over Bitmaps" (2014), each in the file of its name.
//
// Costs use the report's notation: N inputs that hold B ids in all, a threshold T, r ids in the range
// covered, and words of W = 64 bits. The algorithms run horizontally, one chunk of 65,536 ids at a time,
// so a range without ids costs nothing and memory does not grow with r.
//
// All serve weights and any symmetric function. Those that prune take the least accepted count for T,
// and test the exact count of each id that survives.
package algorithms

import (
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/circuit"
	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/poll"
	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/symmetric"
)

// ErrTooLarge marks a query that is past an algorithm's limit.
var ErrTooLarge = circuit.ErrTooLarge

// Func is an algorithm. Call it through Run.
type Func func(q *Query) (*idset.Set, error)

// Query is a function that accepts some count, over inputs whose weights are positive and sum to its N.
type Query struct {
	inputs  []*idset.Set
	weights []int
	f       symmetric.Function
	poller  poll.Poller
}

// Run returns the ids whose count f accepts. Nil weights are all 1, and f.N() is the sum of the weights.
// A non-nil interrupt is called now and then, and its first error ends the run.
func Run(algorithm Func, inputs []*idset.Set, weights []uint16, f symmetric.Function, interrupt func() error) (*idset.Set, error) {
	if f.IsFalse() {
		return nil, nil
	}
	q := newQuery(inputs, weights, f)
	if q.f.IsFalse() {
		return nil, nil
	}
	q.poller.Interrupt = interrupt
	result, err := algorithm(q)
	if stopped := q.poller.Err(); stopped != nil {
		return nil, stopped
	}
	return result, err
}

// newQuery drops the inputs that weigh nothing and divides the other weights by their common factor.
func newQuery(inputs []*idset.Set, weights []uint16, f symmetric.Function) *Query {
	q := &Query{inputs: make([]*idset.Set, 0, len(inputs)), weights: make([]int, 0, len(inputs)), f: f}
	factor := 0
	for i, input := range inputs {
		weight := 1
		if weights != nil {
			weight = int(weights[i])
		}
		if weight > 0 {
			q.inputs, q.weights = append(q.inputs, input), append(q.weights, weight)
			factor = gcd(factor, weight)
		}
	}
	if factor > 1 {
		for i := range q.weights {
			q.weights[i] /= factor
		}
		q.f = f.Divided(int64(factor))
	}
	return q
}

func gcd(a, b int) int {
	for a != 0 {
		a, b = b%a, a
	}
	return b
}
