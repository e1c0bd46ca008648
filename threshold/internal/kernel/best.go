package kernel

import (
	"cmp"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
)

// MaxBest is the highest k that Job.Best takes, since that lists up to k ids of each chunk one by one. It is a power of two.
const MaxBest = 4096

// Best is the accepted ids that count at least as much as the k-th best.
type Best struct {
	floor int64   // the count of the k-th best, or 0 if fewer than k ids are accepted
	above []entry // fewer than k, the highest count first

	// The ids that count exactly the floor. No key is in both, and each ascends.
	tied   []int64
	blocks []idset.Chunk
}

// IsFull reports whether there are k ids or more. If not, they are all the accepted ids.
func (b *Best) IsFull() bool { return b.floor > 0 }

// Next removes the highest count left and its ids, or returns no ids at the end. It never fails.
func (b *Best) Next() (count int64, ids *idset.Set, err error) {
	if len(b.above) == 0 {
		ids = b.ties()
		b.tied, b.blocks = nil, nil
		return b.floor, ids, nil
	}
	var few [16]int64
	count, sorted := b.above[0].count, few[:0]
	for len(b.above) > 0 && b.above[0].count == count {
		sorted = append(sorted, b.above[0].id)
		b.above = b.above[1:]
	}
	return count, idset.FromSorted(sorted), nil
}

func (b *Best) ties() *idset.Set {
	return idset.Union(idset.FromSorted(b.tied), idset.FromChunks(b.blocks))
}

// Tally returns the ids left, with their counts.
func (b *Best) Tally() *ShortTally {
	t := &ShortTally{best: *b, ties: b.ties(), byID: slices.Clone(b.above)}
	slices.SortFunc(t.byID, func(x, y entry) int { return cmp.Compare(x.id, y.id) })
	above := make([]int64, len(t.byID))
	for i, e := range t.byID {
		above[i] = e.id
	}
	t.ids = idset.Union(t.ties, idset.FromSorted(above))
	t.best.tied, t.best.blocks = nil, t.ties.Chunks()
	return t
}

// ShortTally is a Tally of the best ids only. It is immutable.
type ShortTally struct {
	best      Best
	ids, ties *idset.Set
	byID      []entry // those above the ties
}

// IDs returns the set.
func (t *ShortTally) IDs() *idset.Set { return t.ids }

// Counts sets counts[i] to the count of ids[i], or to 0 if it is not in the set.
func (t *ShortTally) Counts(ids, counts []int64) {
	for i, id := range ids {
		at, above := slices.BinarySearchFunc(t.byID, id, func(e entry, id int64) int { return cmp.Compare(e.id, id) })
		switch {
		case above:
			counts[i] = t.byID[at].count
		case t.ties.Contains(id):
			counts[i] = t.best.floor
		default:
			counts[i] = 0
		}
	}
}

// Ranking returns a new ranking, before its highest count. Its steps are too short to need an interrupt.
func (t *ShortTally) Ranking(func() error) Ranking {
	best := t.best
	return &best
}
