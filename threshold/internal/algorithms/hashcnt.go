package algorithms

import (
	"math/bits"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
)

// HashCnt counts in a hash table, so only the ids that occur have a counter. It then sorts the accepted ids.
//
// Expected time O(B + (B/T) log(B/T)). Memory: under four slots for each id of a chunk, 1 MiB at most.
func HashCnt(q *Query) (*idset.Set, error) {
	var lister lister
	var table []tally // open addressing; zero is a free slot
	return q.collectLows(func(group parts, accepted []uint16) ([]uint16, error) {
		first, last := group.words()
		slots := 2 << bits.Len(uint(min(group.ids(), 64*(last-first+1))-1))
		table = slices.Grow(table[:0], slots)[:slots]
		clear(table)
		for _, p := range group {
			if q.poller.Stop(p.Len) {
				return nil, q.poller.Err()
			}
			hashAll(table, lister.one(p), p.weight)
		}
		accepted = appendAccepted(accepted, table, &q.f)
		slices.Sort(accepted)
		return accepted, nil
	})
}

// hashAll adds weight to the count of each low part. The table's size is a power of two.
func hashAll(table []tally, lows []uint16, weight int64) {
	const goldenRatio = 0x9E3779B9
	mask := uint32(len(table) - 1)
	shift := bits.LeadingZeros32(mask)
	for _, low := range lows {
		slot := uint32(low) * goldenRatio >> shift
		for oneIf(table[slot] != 0)&oneIf(table[slot].low() != low) != 0 {
			slot = (slot + 1) & mask
		}
		table[slot] = newTally(low, table[slot].count()+weight)
	}
}
