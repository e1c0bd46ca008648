package criteria

import (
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
	return c.gather(env, memos, options, snapshot, resolved{ids, prototypes.Values})
}

// resolved is the prototypes of one call: ascending ids, or else values.
type resolved struct {
	ids    []value.Value
	values []call.ColumnValues
}

func (c *Comparison) gather(env *Env, memos *Memos, options *call.Options, snapshot *bitmapindex.Snapshot, prototypes resolved) (Sets, error) {
	list := env.takeTermList()
	defer env.returnTermList(list)
	var err error
	list.criteria, err = c.appendTerms(env, list.criteria, prototypes)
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
	scan := func(numbers []int) error { return c.scan(env, list.criteria, numbers, prototypes.ids, &sets) }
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
