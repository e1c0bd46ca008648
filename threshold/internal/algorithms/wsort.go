package algorithms

import (
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
)

// WSort concatenates the inputs' lists, sorts the whole, and counts how often each id repeats.
//
// Time O(B log B) by comparisons, as in the report; a long list takes two radix passes instead, which is O(B).
// Memory: 8 bytes for each id of a chunk's lists, which may hold MaxListed.
func WSort(q *Query) (*idset.Set, error) {
	var lister lister
	var items, spare []uint32 // a low part, then its input's weight, in 16 bits each
	lowest := q.f.Lowest()
	return q.collectLows(func(group parts, accepted []uint16) ([]uint16, error) {
		ids, err := listedIDs(group)
		if err != nil {
			return nil, err
		}
		items, spare = slices.Grow(items[:0], ids), slices.Grow(spare[:0], ids)[:ids]
		for _, p := range group {
			if q.poller.Stop(p.Len) {
				return nil, q.poller.Err()
			}
			for _, low := range lister.one(p) {
				items = append(items, uint32(low)<<16|uint32(p.weight))
			}
		}
		if ids < minRadixItems {
			slices.Sort(items)
		} else if !q.sortByByte(spare, items, 16) || !q.sortByByte(items, spare, 24) {
			return nil, q.poller.Err()
		}
		for i := 0; i < len(items); {
			low, count := items[i]>>16, int64(0)
			for ; i < len(items) && items[i]>>16 == low; i++ {
				count += int64(uint16(items[i]))
			}
			if count >= lowest && q.f.Accepts(count) {
				accepted = append(accepted, uint16(low))
			}
		}
		return accepted, nil
	})
}

const minRadixItems = 64

// sortByByte is a stable sort of src into dst by the byte at shift. It returns false if interrupted.
func (q *Query) sortByByte(dst, src []uint32, shift uint) bool {
	var next [256]int
	for _, item := range src {
		next[uint8(item>>shift)]++
	}
	start := 0
	for digit, count := range next {
		next[digit], start = start, start+count
	}
	for batch := range slices.Chunk(src, idset.ChunkSize) {
		if q.poller.Stop(len(batch)) {
			return false
		}
		for _, item := range batch {
			digit := uint8(item >> shift)
			dst[next[digit]] = item
			next[digit]++
		}
	}
	return true
}
