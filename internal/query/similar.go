package query

import (
	"cmp"
	"errors"
	"fmt"
	"math/bits"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/portable"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/terms"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
	"github.com/sqlite-quorum/sqlite-quorum/threshold"
)

// Similar answers similar(rowid, T [, options]).
func (s *Session) Similar(arguments []value.Value) (RowSet, error) {
	if len(arguments) != 2 && len(arguments) != 3 {
		return nil, fmt.Errorf("the arguments are (rowid, T [, options]), but there are %d", len(arguments))
	}
	prototypes, err := prototypesIn(arguments[0])
	if err != nil {
		return nil, err
	}
	t, option := arguments[1:2], arguments[2:]
	if _, _, err := Threshold.Counts(t, 0); err != nil {
		return nil, err
	}
	a := new(Answer)
	return a, s.inSnapshot(func() (err error) {
		if a.plan, err = s.cachedPlan(similarPlan, option, func(p *plan) error { return s.planSimilar(p, option) }); err != nil {
			return err
		}
		a.query = s.newQuery(&a.plan.options)
		l := likeness{session: s, plan: a.plan, comparison: a.plan.comparison, prototypes: prototypes, query: &a.query}
		if err := l.gather(); err != nil || len(a.query.Inputs) == 0 {
			return err
		}
		a.counts, _, _ = Threshold.Counts(t, l.weigh())
		return nil
	})
}

var errTooManyPrototypes = fmt.Errorf("there may be at most %d prototypes", MaxPredicates)

// prototypesIn reads an id, a JSON array of ids or a bitmap.
func prototypesIn(v value.Value) (*idset.Set, error) {
	if id, whole := WholeNumber(v); whole {
		return idset.Range(id, id), nil
	}
	switch v.Type() {
	case value.TypeNull:
		return nil, nil
	case value.TypeBlob:
		ids, err := portable.Decode(sqlite.BytesOf(v))
		if err != nil {
			return nil, fmt.Errorf("rowid: %w", err)
		}
		if ids.Len() > MaxPredicates {
			return nil, errTooManyPrototypes
		}
		return ids, nil
	}
	if len(v.Text()) > maxListBytes {
		return nil, errTooManyPrototypes
	}
	list, err := terms.ParseJSON(v.Text())
	if err != nil || !list.IsArray() {
		return nil, fmt.Errorf("rowid must be a whole number, a JSON array of them or a bitmap, not %v", v)
	}
	var ids idset.Accumulator
	count := 0
	for item := range list.Items() {
		switch count++; {
		case count > MaxPredicates:
			return nil, errTooManyPrototypes
		case item == "null":
		default:
			id, whole := IDIn(item.Value())
			if !whole || item == "true" || item == "false" {
				return nil, fmt.Errorf("rowid: element %d is %v, not a 64-bit whole number", count, item)
			}
			ids.Add(id)
		}
	}
	return ids.Set(), nil
}

// A criterion is a term that a prototype has in one of the compared columns.
type criterion struct {
	column int
	term   value.Value
	memo   bitmapindex.Memo
}

// likeness turns the prototypes' terms into the inputs of a query.
type likeness struct {
	*comparison
	session    *Session
	plan       *plan
	prototypes *idset.Set
	query      *threshold.Query
}

// gather gets the rows of each criterion: from the index where it can, and the rest in one scan.
func (l *likeness) gather() error {
	snapshot, err := l.plan.target.snapshot(&l.plan.options)
	if err != nil {
		return err
	}
	criteria, err := l.criteria()
	if err != nil {
		return err
	}
	if cap(criteria) <= firstTidy {
		defer func(used []criterion) {
			clear(used)
			l.spare = used[:0]
		}(criteria)
	}
	l.query.Inputs, l.query.Weights = make([]*idset.Set, 0, len(criteria)), make([]uint16, 0, len(criteria))
	var unanswered [][]criterion
	for len(criteria) > 0 {
		n := 1
		for n < len(criteria) && criteria[n].column == criteria[0].column {
			n++
		}
		if answered, err := l.lookUp(snapshot, criteria[:n]); err != nil {
			return err
		} else if !answered {
			unanswered = append(unanswered, criteria[:n])
		}
		criteria = criteria[n:]
	}
	switch {
	case len(unanswered) > 0:
		err = l.scan(unanswered)
	case snapshot != nil:
		l.query.Universe, err = snapshot.Universe()
	}
	return err
}

var errTooManyCriteria = fmt.Errorf("the prototypes have more than %d distinct values: give fewer, or name fewer columns", MaxPredicates)

// firstTidy is the number of terms at which repeats are first dropped. It doubles with the distinct ones.
const firstTidy = 1 << 13

// criteria returns the prototypes' distinct terms, ordered by column and then by term.
func (l *likeness) criteria() ([]criterion, error) {
	found, tidyAt := l.spare, firstTidy
	l.spare = nil
	err := l.reader.Some(l.prototypes, func(id int64, row []value.Value) error {
		for i := range l.columns {
			c := &l.columns[i]
			if c.Kind == bitmapindex.QGrams && c.ignores(row[i]) {
				continue
			}
			err := c.Terms(id, row[i], func(term value.Value) {
				if c.isCriterion(term) && len(found) <= 4*MaxPredicates {
					if found = append(found, criterion{column: i, term: term.Clone()}); len(found) == tidyAt {
						found = l.distinct(found)
						tidyAt = max(tidyAt, 2*len(found))
					}
				}
			})
			if err != nil {
				return err
			}
		}
		if tidyAt > 2*MaxPredicates {
			return errTooManyCriteria
		}
		return nil
	})
	if found = l.distinct(found); err == nil && len(found) > MaxPredicates {
		err = errTooManyCriteria
	}
	return found, err
}

func (l *likeness) distinct(criteria []criterion) []criterion {
	// One row of plain columns, or rows read through a covering B-tree, are in order already.
	for i := 1; i < len(criteria); i++ {
		if l.order(criteria[i-1], criteria[i]) >= 0 {
			slices.SortFunc(criteria, l.order)
			return slices.CompactFunc(criteria, func(a, b criterion) bool { return l.order(a, b) == 0 })
		}
	}
	return criteria
}

func (l *likeness) order(a, b criterion) int {
	if a.column != b.column {
		return cmp.Compare(a.column, b.column)
	}
	return value.Compare(a.term, b.term, l.columns[a.column].Collation)
}

// lookUp adds the inputs of one column's criteria, if the index can give them.
func (l *likeness) lookUp(snapshot *bitmapindex.Snapshot, criteria []criterion) (answered bool, err error) {
	c, q := &l.columns[criteria[0].column], l.query
	if snapshot == nil || c.at < 0 || c.hasOwnCollation {
		return false, nil
	}
	if err := snapshot.CheckReadable(c.at); err != nil {
		return false, err
	}
	before, after := len(q.Inputs), len(q.Inputs)+len(criteria)
	if err := l.session.rowsWith(snapshot, c, criteria, q.Inputs[before:after]); errors.Is(err, bitmapindex.ErrInexact) {
		return false, nil
	} else if err != nil {
		return false, err
	}
	q.Inputs = q.Inputs[:after]
	for range criteria {
		q.Weights = append(q.Weights, c.weight)
	}
	return true, nil
}

func (l *likeness) add(c *comparedColumn, ids *idset.Set) {
	l.query.Inputs, l.query.Weights = append(l.query.Inputs, ids), append(l.query.Weights, c.weight)
}

// weigh settles the weights and returns their sum.
func (l *likeness) weigh() (total int64) {
	q, allOne := l.query, true
	for i, ids := range q.Inputs {
		if l.idf {
			q.Weights[i] = uint16(bits.Len64(uint64(q.Universe.Len() / max(ids.Len(), 1))))
		}
		total, allOne = total+int64(q.Weights[i]), allOne && q.Weights[i] == 1
	}
	if allOne {
		q.Weights = nil
	}
	return total
}
