package threshold

import (
	"maps"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
)

// Tally is a query's accepted ids with their counts. It is immutable.
type Tally struct {
	query Query
	set   *Set
}

// Tally returns the ids whose count c accepts, with their counts.
func (q *Query) Tally(c Counts) (*Tally, error) {
	set, err := q.Select(c)
	if err != nil {
		return nil, err
	}
	return &Tally{Query{Inputs: slices.Clone(q.Inputs), Weights: slices.Clone(q.Weights)}, set}, nil
}

// Set returns the accepted ids.
func (t *Tally) Set() *Set { return t.set }

// Counts sets counts[i] to the count of ids[i]. The ids ascend and are in Set.
func (t *Tally) Counts(ids, counts []int64) {
	for i, id := range ids {
		counts[i] = t.query.CountOf(id)
	}
}

// Ranking lists a tally's ids by descending count.
type Ranking struct {
	ids    map[int64][]int64
	counts []int64
}

// Ranking returns a new ranking, before its best count.
func (t *Tally) Ranking() *Ranking {
	ids := map[int64][]int64{}
	for id := range t.set.All() {
		count := t.query.CountOf(id)
		ids[count] = append(ids[count], id)
	}
	return &Ranking{ids, slices.Sorted(maps.Keys(ids))}
}

// Next returns the next lower count that occurs and the ids that have it, or false at the end.
func (r *Ranking) Next() (count int64, ids *Set, ok bool) {
	last := len(r.counts) - 1
	if last < 0 {
		return 0, nil, false
	}
	count, r.counts = r.counts[last], r.counts[:last]
	return count, idset.FromSorted(r.ids[count]), true
}
