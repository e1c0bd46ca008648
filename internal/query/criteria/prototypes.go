package criteria

import (
	"cmp"
	"fmt"
	"math/bits"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/call"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// termList is the criteria of one call's prototypes. Its room is used again for the next call.
type termList struct {
	criteria []criterion
	memos    []bitmapindex.Memo
	// recalled is memos as it was before the look-ups.
	recalled []bitmapindex.Memo
}

// takeTermList returns an empty list that no other query uses, not even one that runs inside this one.
func (e *Env) takeTermList() *termList {
	list := e.spare
	e.spare = nil
	if list == nil {
		return new(termList)
	}
	return list
}

func (e *Env) returnTermList(list *termList) {
	if cap(list.criteria) > firstTidy {
		return
	}
	clear(list.criteria)
	list.criteria = list.criteria[:0]
	e.spare = list
}

// Gather returns the rows of each distinct term that the prototypes have.
func (c *Comparison) Gather(env *Env, memos *Memos, options *call.Options, prototypes call.Prototypes) (Sets, error) {
	snapshot, err := c.target.Snapshot(options)
	if err != nil {
		return Sets{}, err
	}
	ids, err := keyring{c.target.Source, snapshot}.idsOf(prototypes)
	if err != nil {
		return Sets{}, err
	}
	list := env.takeTermList()
	defer env.returnTermList(list)
	list.criteria, err = c.appendTerms(list.criteria, ids)
	if err != nil {
		return Sets{}, err
	}
	sets := env.newSets(options)
	if len(list.criteria) == 0 {
		return sets, nil
	}
	sets.Weights = make([]uint16, len(list.criteria))
	for i := range list.criteria {
		sets.Weights[i] = c.columns[list.criteria[i].compared].weight
	}
	if memos.columns == nil {
		memos.columns = make([]termMemos, len(c.columns))
	}
	list.loadMemos(memos)
	g := gathering{env: env, snapshot: snapshot, criteria: list.criteria, memos: list.memos}
	scan := func(numbers []int) error { return c.scan(list.criteria, numbers, ids, &sets) }
	if err := g.gather(&sets, scan, blameNobody); err != nil {
		return Sets{}, err
	}
	list.saveMemos(env, memos)
	c.settleWeights(&sets)
	return sets, nil
}

func (l *termList) loadMemos(memos *Memos) {
	l.memos = slices.Grow(l.memos[:0], len(l.criteria))[:len(l.criteria)]
	for i := range l.criteria {
		l.memos[i] = memos.columns[l.criteria[i].compared].get(l.criteria[i].term)
	}
	l.recalled = append(l.recalled[:0], l.memos...)
}

// saveMemos keeps the memos that the look-ups changed.
func (l *termList) saveMemos(env *Env, memos *Memos) {
	for i, memo := range l.memos {
		if memo != l.recalled[i] {
			env.remember(&memos.columns[l.criteria[i].compared], l.criteria[i].term, memo)
		}
	}
}

var errTooManyTerms = fmt.Errorf("the prototypes have more than %d distinct values: give fewer, or name fewer columns", call.MaxPredicates)

// firstTidy is the number of terms at which repeats are first dropped. It doubles with the distinct ones.
const firstTidy = 1 << 13

// appendTerms fills an empty list with the prototypes' distinct terms, ordered by column and then by term.
func (c *Comparison) appendTerms(found []criterion, prototypes []value.Value) ([]criterion, error) {
	tidyAt := firstTidy
	err := c.reader.Some(prototypes, func(key value.Value, row []value.Value) error {
		for i := range c.columns {
			column := &c.columns[i]
			if column.Kind.Definition().IsQGrams && column.ignores(row[i]) {
				continue
			}
			err := column.Terms(key, row[i], func(term value.Value) {
				if !column.isCriterion(term) || len(found) > 4*call.MaxPredicates {
					return
				}
				found = append(found, c.criterionOf(i, term.Clone()))
				if len(found) == tidyAt {
					found = c.distinct(found)
					tidyAt = max(tidyAt, 2*len(found))
				}
			})
			if err != nil {
				return err
			}
		}
		if tidyAt > 2*call.MaxPredicates {
			return errTooManyTerms
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	found = c.distinct(found)
	if len(found) > call.MaxPredicates {
		return nil, errTooManyTerms
	}
	return found, nil
}

func (c *Comparison) criterionOf(compared int, term value.Value) criterion {
	column := &c.columns[compared]
	how := byTerm
	if column.at < 0 || column.hasOwnCollation {
		how = byScan
	}
	return criterion{access: how, compared: int32(compared), column: column.at, term: term}
}

func (c *Comparison) distinct(found []criterion) []criterion {
	// One row of plain columns, or rows read through a covering B-tree, are in order already.
	for i := 1; i < len(found); i++ {
		if c.order(found[i-1], found[i]) >= 0 {
			slices.SortFunc(found, c.order)
			return slices.CompactFunc(found, func(a, b criterion) bool { return c.order(a, b) == 0 })
		}
	}
	return found
}

func (c *Comparison) order(a, b criterion) int {
	if a.compared != b.compared {
		return cmp.Compare(a.compared, b.compared)
	}
	return c.columns[a.compared].order(a.term, b.term)
}

// settleWeights applies "idf", which needs the sets, and drops the weights if all are 1.
func (c *Comparison) settleWeights(sets *Sets) {
	if c.idf {
		for i, rows := range sets.Inputs {
			sets.Weights[i] = uint16(bits.Len64(uint64(sets.Universe.Len() / max(sets.Snapshot.CountLive(rows), 1))))
		}
	}
	if !slices.ContainsFunc(sets.Weights, func(weight uint16) bool { return weight != 1 }) {
		sets.Weights = nil
	}
}
