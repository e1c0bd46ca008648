// Package threshold finds the ids that are in at least T of N sets, and computes any other symmetric function of them.
package threshold

import (
	"fmt"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/kernel"
)

// Query is a list of sets to count over. An id's count is the sum of the
// weights of the inputs that hold it. Its methods do not change it, and may be
// called from several goroutines at once.
type Query struct {
	// Inputs are the sets. A nil one is empty, and one given twice counts twice.
	Inputs []*Set
	// Weights holds one weight for each input, or is nil for all 1. The cost
	// of a weight grows with its number of bits, not with its size.
	Weights []uint16
	// Universe is every id that exists; the inputs must be subsets of it. It is
	// read only when the count 0 is accepted.
	Universe *Set
	// Algorithm is Auto unless set.
	Algorithm Algorithm
	// Threads is the most goroutines to use, the calling one included. More
	// than one are used only for a query long enough to gain by it.
	Threads int
	// Interrupt, if set, is called on the calling goroutine every few
	// milliseconds of a long query. An error ends the query and is returned.
	Interrupt func() error
}

// Count returns the number of ids whose count c accepts.
func (q *Query) Count(c Counts) (int64, error) {
	s, err := q.Select(c)
	return s.Len(), err
}

// Select returns the ids whose count c accepts.
func (q *Query) Select(c Counts) (*Set, error) {
	if q.Weights != nil && len(q.Weights) != len(q.Inputs) {
		return nil, fmt.Errorf("%d weights for %d inputs", len(q.Weights), len(q.Inputs))
	}
	var s *Set
	var err error
	if f := c.function(q.totalWeight()); f.IsFalse() {
		s = nil
	} else if q.Algorithm == Auto {
		s, err = kernel.Select(q.Inputs, q.Weights, f, q.Interrupt)
	} else {
		s, err = q.Algorithm.run(q, f)
	}
	if err == nil && c.Accepts(0) {
		s = idset.AndNot(q.Universe, s)
	}
	return s, err
}

// CountOf returns one id's count, by a look-up in each input.
func (q *Query) CountOf(id int64) int64 {
	var count int64
	for i, input := range q.Inputs {
		switch {
		case !input.Contains(id):
		case q.Weights == nil:
			count++
		case i < len(q.Weights):
			count += int64(q.Weights[i])
		}
	}
	return count
}

func (q *Query) totalWeight() int64 {
	if q.Weights == nil {
		return int64(len(q.Inputs))
	}
	var total int64
	for _, w := range q.Weights {
		total += int64(w)
	}
	return total
}

// Kernel names the instruction set in use: "avx512", "avx2" or "go". The
// environment variable QUORUM_KERNEL forces a lower one than the best.
func Kernel() string { return "go" }
