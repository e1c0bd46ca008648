package algorithms

import "github.com/sqlite-quorum/sqlite-quorum/internal/idset"

// W2CtA merges counted lists as W2CtN does. After each merge, a second pass drops the ids that the
// inputs still to come cannot lift to T.
//
// Time O(BN) at worst, and less as T nears N. Memory: two lists of at most 65,536 counts.
func W2CtA(q *Query) (*idset.Set, error) {
	return q.mergeInTurn(func(merged, total []tally, lows []uint16, weight, needed int64) []tally {
		merged = mergeCounts(merged, total, lows, weight)
		if needed <= 1 {
			return merged
		}
		return merged[:copyViable(merged, merged, needed)]
	})
}

// copyViable copies the tallies that have the needed count, and returns how many there were.
func copyViable(dst, src []tally, needed int64) int {
	n := 0
	for _, t := range src {
		dst[n] = t
		n += oneIf(t.count() >= needed)
	}
	return n
}
