package algorithms

import "github.com/sqlite-quorum/sqlite-quorum/internal/idset"

// W2CtI merges counted lists as W2CtN does, but drops an id during the merge, as soon as the inputs
// still to come cannot lift it to T.
//
// Time O(BN) at worst, and less as T nears N. Memory: two lists of at most 65,536 counts.
func W2CtI(q *Query) (*idset.Set, error) { return q.mergeInTurn(mergeViable) }

func mergeViable(merged, total []tally, lows []uint16, weight, needed int64) []tally {
	if weight < needed {
		return mergeKnown(merged, total, lows, weight, needed)
	}
	i, j, n := 0, 0, 0
	for i < len(total) && j < len(lows) {
		head, fromOld, fromNew := mergeHeads(total[i], lows[j], weight)
		merged[n], i, j = head, i+fromOld, j+fromNew
		n += oneIf(head.count() >= needed)
	}
	n += copyViable(merged[n:], total[i:], needed)
	for _, low := range lows[j:] {
		merged[n] = newTally(low, weight)
		n++
	}
	return merged[:n]
}

// mergeKnown is the merge once it is too late for a new id: the list only adds to the ids of the total.
func mergeKnown(merged, total []tally, lows []uint16, weight, needed int64) []tally {
	j, n := 0, 0
	for _, t := range total {
		for j < len(lows) && lows[j] < t.low() {
			j++
		}
		if j < len(lows) {
			t += tally(weight) & -tally(oneIf(lows[j] == t.low()))
		}
		merged[n] = t
		n += oneIf(t.count() >= needed)
	}
	return merged[:n]
}
