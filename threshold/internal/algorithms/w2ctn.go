package algorithms

import (
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
)

// W2CtN merges the inputs, shortest first, into one sorted list of ids with counts. It prunes nothing.
//
// Time O(BN), reached when the inputs are disjoint. Memory: two lists of at most 65,536 counts.
func W2CtN(q *Query) (*idset.Set, error) {
	return q.mergeInTurn(func(merged, total []tally, lows []uint16, weight, _ int64) []tally {
		return mergeCounts(merged, total, lows, weight)
	})
}

// mergeStep merges a list into the total, writing to merged, which has room for both.
// After it, an id whose count is below needed can no longer reach T.
type mergeStep func(merged, total []tally, lows []uint16, weight, needed int64) []tally

// mergeInTurn is the outer loop of the three mergeable-count algorithms.
func (q *Query) mergeInTurn(merge mergeStep) (*idset.Set, error) {
	var lister lister
	var total, spare []tally
	return q.collectLows(func(group parts, accepted []uint16) ([]uint16, error) {
		group.sortShortestFirst()
		needed := q.f.Lowest() - group.weight()
		total = total[:0]
		for _, p := range group {
			room := len(total) + p.Len
			if q.poller.Stop(room) {
				return nil, q.poller.Err()
			}
			needed += p.weight
			total, spare = merge(slices.Grow(spare[:0], room)[:room], total, lister.one(p), p.weight, needed), total
		}
		return appendAccepted(accepted, total, &q.f), nil
	})
}

func mergeCounts(merged, total []tally, lows []uint16, weight int64) []tally {
	i, n := 0, 0
	for _, low := range lows {
		for fresh := newTally(low, 0); i < len(total) && total[i] < fresh; i, n = i+1, n+1 {
			merged[n] = total[i]
		}
		merged[n], i = counted(total, i, low, weight)
		n++
	}
	return merged[:n+copy(merged[n:], total[i:])]
}

// counted returns the new tally of low, which total holds at i or not at all, and the index after it.
func counted(total []tally, i int, low uint16, weight int64) (tally, int) {
	if i == len(total) {
		return newTally(low, weight), i
	}
	known := oneIf(total[i].low() == low)
	return newTally(low, weight+total[i].count()&-int64(known)), i + known
}
