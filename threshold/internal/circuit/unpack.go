package circuit

import (
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
)

// unpack writes the part of an array or run container that starts at word from, and reports whether it has ids.
func unpack(words []uint64, from int, c *idset.Chunk) (hasOnes bool) {
	clear(words)
	start, size := 64*from, 64*len(words)
	lows := c.Array()
	skipped, _ := slices.BinarySearch(lows, uint16(start))
	for _, low := range lows[skipped:] {
		bit := uint(int(low) - start)
		if bit >= uint(size) {
			break
		}
		words[bit/64] |= 1 << (bit % 64)
		hasOnes = true
	}
	for _, r := range c.Runs() {
		if first, last := max(int(r.First)-start, 0), min(int(r.Last)-start, size-1); first <= last {
			setBits(words, uint(first), uint(last))
			hasOnes = true
		}
	}
	return hasOnes
}

func setBits(words []uint64, first, last uint) {
	mask := ^uint64(0) << (first % 64)
	for i := first / 64; i < last/64; i++ {
		words[i] |= mask
		mask = ^uint64(0)
	}
	words[last/64] |= mask & (^uint64(0) >> (63 - last%64))
}
