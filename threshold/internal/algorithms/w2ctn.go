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
	i, j, n := 0, 0, 0
	for ; i < len(total) && j < len(lows); n++ {
		head, fromOld, fromNew := mergeHeads(total[i], lows[j], weight)
		merged[n], i, j = head, i+fromOld, j+fromNew
	}
	n += copy(merged[n:], total[i:])
	for _, low := range lows[j:] {
		merged[n] = newTally(low, weight)
		n++
	}
	return merged[:n]
}

// mergeHeads returns the lesser head of two lists with its new count, and 1 for each list that it came from.
// It has no branch.
func mergeHeads(old tally, low uint16, weight int64) (head tally, fromOld, fromNew int) {
	fromOld, fromNew = oneIf(old.low() <= low), oneIf(low <= old.low())
	head = old&-tally(fromOld) | tally(low)<<countBits&-tally(fromNew)
	return head + tally(weight)&-tally(fromNew), fromOld, fromNew
}
