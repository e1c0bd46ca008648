package criteria

import (
	"errors"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// access tells how the rows of a criterion are found.
type access uint8

const (
	// noAccess leaves the set empty.
	noAccess access = iota
	// byTerm looks up one term of an indexed column.
	byTerm
	// byNode looks up anything else that the index can answer.
	byNode
	// byScan is for what it cannot.
	byScan
)

// A criterion is one thing that a row may meet: a predicate, a term of a prototype, or a q-gram.
type criterion struct {
	access access
	// compared is the place of a prototype's term among the compared columns.
	compared int32
	// column is the number that the term's column has in the index.
	column int
	term   value.Value
	node   *node
}

// gathering gets the sets of one list of criteria, for one call.
type gathering struct {
	env *Env
	// snapshot is nil where the table must be scanned.
	snapshot *bitmapindex.Snapshot
	criteria []criterion
	// memos has one memo for each criterion, and then those of the nodes inside criteria.
	memos []bitmapindex.Memo
	loan  *bitmapindex.Loan
	// postponed is nil unless new ranges may be left to the collector.
	postponed *[]postponedRange
}

type (
	// scanFunc sets the inputs of the criteria with these numbers, through scanRows.
	scanFunc func(numbers []int) error
	// blameFunc adds to an error which criterion it is about.
	blameFunc func(number int, err error) error
)

// blameNobody is for criteria that the user did not write.
func blameNobody(_ int, err error) error { return err }

// gather sets the inputs and the snapshot: from the index where it can, and the rest by one call of scan.
func (g *gathering) gather(sets *Sets, scan scanFunc, blame blameFunc) error {
	sets.Inputs = make([]*idset.Set, len(g.criteria))
	if g.snapshot == nil {
		return scan(g.numbersWithAccess())
	}
	sets.use(g.snapshot)
	g.loan = &sets.loan
	unanswered, err := g.lookUp(sets.Inputs, blame)
	if err != nil {
		return err
	}
	sets.indexed = true
	sets.scanned = unanswered
	if len(unanswered) > 0 {
		return scan(unanswered)
	}
	return nil
}

func (g *gathering) numbersWithAccess() []int {
	var numbers []int
	for i := range g.criteria {
		if g.criteria[i].access != noAccess {
			numbers = append(numbers, i)
		}
	}
	return numbers
}

// lookUp sets the inputs that the index can give, and returns the numbers of the others.
func (g *gathering) lookUp(inputs []*idset.Set, blame blameFunc) (unanswered []int, err error) {
	missing := g.recall(inputs)
	if missing == 0 {
		return nil, g.env.spend(workPerStep * len(inputs))
	}
	var done []bool
	if missing >= minBulk {
		done, err = g.lookUpInBulk(inputs)
		if err != nil {
			return nil, err
		}
	}
	for i := range g.criteria {
		if err := g.env.spend(workPerStep); err != nil {
			return nil, err
		}
		if inputs[i] != nil || done != nil && done[i] {
			continue
		}
		if g.criteria[i].access == byScan {
			unanswered = append(unanswered, i)
			continue
		}
		inputs[i], err = g.lookUpOne(i)
		if err == nil {
			continue
		}
		if !scanMayServe(err) {
			return nil, blame(i, err)
		}
		unanswered = append(unanswered, i)
	}
	return unanswered, nil
}

// recall sets the inputs that their memos still find, and counts the others. It is all that a warm query does.
// In so short a loop, the processor waits for several misses of its own cache at once.
func (g *gathering) recall(inputs []*idset.Set) (missing int) {
	for i := range inputs {
		rows, found := g.snapshot.Recall(&g.memos[i])
		inputs[i] = rows
		if !found {
			missing++
		}
	}
	return missing
}

func (g *gathering) lookUpOne(number int) (*idset.Set, error) {
	c := &g.criteria[number]
	switch c.access {
	case byNode:
		postponed, err := g.postpone(number)
		if postponed || err != nil {
			return nil, err
		}
		return g.rowsOf(c.node)
	case byTerm:
		// An empty set is nil, so the caller cannot tell one that was recalled from one that is missing.
		rows, found := g.snapshot.Recall(&g.memos[number])
		if found {
			return rows, nil
		}
		return g.rowsWithin(c.column, bitmapindex.Spans{bitmapindex.Point(c.term)}, &g.memos[number])
	}
	return nil, nil
}

// scanMayServe reports whether a look-up failed where a scan might not. An expression can fail on a
// value that only a deleted row had, or that the rest of the predicate keeps from it. An authorizer may withhold what only the look-up needs.
func scanMayServe(err error) bool {
	return errors.Is(err, bitmapindex.ErrInexact) || isExpressionFailure(err) || sqlite.IsWithheld(err)
}

func isExpressionFailure(err error) bool {
	var failure *sqlite.Error
	return errors.As(err, &failure) && (failure.Code == sqlite.CodeError || failure.Code == sqlite.CodeTooBig)
}
