package query

import (
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
	"github.com/sqlite-quorum/sqlite-quorum/threshold"
)

// RowSet is what a row-set function returns: ids, each with a score. It reads no table
// and does not change, so a statement may write while it takes the rows.
type RowSet interface {
	IDs() (*idset.Set, error)
	// Scores sets the scores of some of the ids, which ascend.
	Scores(ids, scores []int64) error
	// Lookup returns one id's score, and whether it is in the set.
	Lookup(id int64) (score int64, found bool, err error)
	// Ranking returns the ids grouped by score, best first.
	Ranking() (Ranking, error)
}

// Ranking yields each score that occurs, with its ids.
type Ranking interface {
	Next() (score int64, ids *idset.Set, ok bool)
}

// Answer is the RowSet of a symmetric function, whose scores are counts. It counts no more than it is asked for.
type Answer struct {
	query  threshold.Query
	counts threshold.Counts
	best   bool

	plan *plan
	// indexed tells that the index answered all predicates but those in scanned.
	indexed bool
	scanned []int

	ids      *idset.Set
	selected bool
	tally    *threshold.Tally
}

// Count returns the number of rows without producing them.
func (a *Answer) Count() (int64, error) {
	if err := a.findBest(); err != nil {
		return 0, err
	}
	return a.query.Count(a.counts)
}

// findBest narrows the accepted counts to the highest, where the function asks for that.
func (a *Answer) findBest() error {
	if !a.best {
		return nil
	}
	tally, err := a.query.Tally(a.counts)
	if err != nil {
		return err
	}
	count, ids, ok := tally.Ranking().Next()
	if a.best, a.ids, a.selected = false, ids, true; ok {
		a.counts = threshold.Exactly(count)
	}
	return nil
}

// IDs implements RowSet.
func (a *Answer) IDs() (ids *idset.Set, err error) {
	if err = a.findBest(); err == nil && !a.selected {
		a.ids, err = a.query.Select(a.counts)
		a.selected = err == nil
	}
	return a.ids, err
}

// Tally counts every row now, for a caller that will want the scores as well as the ids.
func (a *Answer) Tally() (err error) {
	if err = a.findBest(); err != nil || a.tally != nil {
		return err
	}
	if a.tally, err = a.query.Tally(a.counts); err == nil {
		a.ids, a.selected = a.tally.Set(), true
	}
	return err
}

// Scores implements RowSet.
func (a *Answer) Scores(ids, scores []int64) error {
	err := a.Tally()
	if err == nil {
		a.tally.Counts(ids, scores)
	}
	return err
}

// Lookup implements RowSet.
func (a *Answer) Lookup(id int64) (int64, bool, error) {
	if err := a.findBest(); err != nil {
		return 0, false, err
	}
	count := a.query.CountOf(id)
	return count, a.counts.Accepts(count) && (count > 0 || a.query.Universe.Contains(id)), nil
}

// Ranking implements RowSet.
func (a *Answer) Ranking() (Ranking, error) {
	if err := a.Tally(); err != nil {
		return nil, err
	}
	return a.tally.Ranking(), nil
}

// Step tells how one predicate was answered.
type Step struct {
	Predicate         value.Value
	Access, Algorithm string
	Rows              int64
}

// Predicates returns how many predicates there are.
func (a *Answer) Predicates() int { return len(a.query.Inputs) }

// Explain describes predicate i.
func (a *Answer) Explain(i int) Step {
	p := &a.plan.predicates[i]
	step := Step{Access: "index", Algorithm: a.query.Algorithm.String(), Rows: a.query.Inputs[i].Len()}
	switch {
	case p.kind == bitmap:
		step.Predicate = value.Text("(bitmap)")
	case p.text != "":
		step.Predicate = value.Text(p.text)
	}
	if _, scanned := slices.BinarySearch(a.scanned, i); scanned || !a.indexed {
		step.Access = "scan"
	}
	if a.plan.options.scan {
		step.Algorithm = scanAlgorithm
	}
	return step
}
