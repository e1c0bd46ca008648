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
}
