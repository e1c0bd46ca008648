// Package collect turns the sets of a call's criteria into its result. Each collector has a file.
// None knows SQL text, and every id that a query gives out leaves its set here.
package collect

import (
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/criteria"
	"github.com/sqlite-quorum/sqlite-quorum/threshold"
)

// Selection is a question for a collector: the rows whose count over the sets is one of Counts.
type Selection struct {
	Sets   criteria.Sets
	Counts threshold.Counts
	// Top keeps only the rows that count at least as much as so many of the best, unless it is 0.
	Top int64
	// Expected is how many of the best rows the statement is likely to read, up to MaxExpected, or 0. It changes no answer.
	Expected int64

	// siftRest is set while the filter has been tried on only the best rows, and so rejects all others.
	siftRest func() error
}

// MaxExpected is the most rows that are quicker to find ahead of the rest.
const MaxExpected = 1000

// isComplete reports whether nothing was left for later: no range, and no part of the filter.
func (s *Selection) isComplete() bool { return s.siftRest == nil && s.Sets.IsComplete() }

// complete makes the sets right for every row, and not only for the best.
func (s *Selection) complete() error {
	if s.siftRest != nil {
		if err := s.siftRest(); err != nil {
			return err
		}
		s.siftRest = nil
	}
	return s.Sets.Complete()
}
