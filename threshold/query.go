package threshold

import (
	"fmt"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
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
	// Universe is every id that exists: each id of an input that passes Filter
	// must be in it. It is read only when the count 0 is accepted.
	Universe *Set
	// Filter restricts the query to the ids that every one of these sets holds.
	// With no sets, all ids pass. A nil set is empty, so that none does.
	Filter []*Set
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
	if q.Algorithm != Auto || c.Accepts(0) {
		s, err := q.Select(c)
		return s.Len(), err
	}
	job, err := q.job(c, false)
	if err != nil {
		return 0, err
	}
	return job.Count()
}

// Select returns the ids whose count c accepts.
func (q *Query) Select(c Counts) (*Set, error) {
	// A function that accepts 0 is computed as the universe less its negation, which does not.
	negated := c.Accepts(0)
	job, err := q.job(c, negated)
	if err != nil {
		return nil, err
	}
	var s *Set
	if q.Algorithm == Auto || job.Function.IsFalse() {
		s, err = job.Select()
	} else {
		s, err = q.Algorithm.run(q, job.Function)
		s = q.passing(s)
	}
	if err == nil && negated {
		s = idset.AndNot(q.passing(q.Universe), s)
	}
	return s, err
}

// passing returns the ids of s that pass the filter.
func (q *Query) passing(s *Set) *Set {
	for _, filter := range q.Filter {
		if filter != s {
			s = idset.And(s, filter)
		}
	}
	return s
}

// job describes the counts above zero that c accepts or, if negated, rejects.
func (q *Query) job(c Counts, negated bool) (kernel.Job, error) {
	if q.Weights != nil && len(q.Weights) != len(q.Inputs) {
		return kernel.Job{}, fmt.Errorf("%d weights for %d inputs", len(q.Weights), len(q.Inputs))
	}
	return kernel.Job{
		Inputs: q.Inputs, Weights: q.Weights, Filter: q.Filter, Function: c.function(q.totalWeight(), negated),
		ISA: simd.Active(), Threads: q.Threads, Interrupt: q.Interrupt,
	}, nil
}

// CountOf returns one id's count, by a look-up in each input. It is 0 for an id that fails the filter.
func (q *Query) CountOf(id int64) int64 {
	for _, filter := range q.Filter {
		if !filter.Contains(id) {
			return 0
		}
	}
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

// Kernel names the instruction set in use: "avx512", "avx2", "neon" or "go".
// The environment variable QUORUM_KERNEL, read at first use, picks one that the
// processor has. With any other value this package uses the best.
func Kernel() string { return simd.Active().String() }
