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
	i, n := 0, 0
	for _, low := range lows {
		for fresh := newTally(low, 0); i < len(total) && total[i] < fresh; i++ {
			merged[n] = total[i]
			n += oneIf(total[i].count() >= needed)
		}
		merged[n], i = counted(total, i, low, weight)
		n++
	}
	return merged[:n+copyViable(merged[n:], total[i:], needed)]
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
