package algorithms

import (
	"math/bits"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
)

// exhausted is what a cursor finds past its last id.
const exhausted = idset.ChunkSize

// cursor moves forward through a sorted list, a bitset or runs. Only one of the three is set.
type cursor struct {
	lows   []uint16
	words  *[idset.Words]uint64
	runs   []idset.Run
	weight int64
}

// appendCursors appends a cursor on each part's own container.
func appendCursors(cursors []cursor, group parts) []cursor {
	for _, p := range group {
		cursors = append(cursors, cursor{p.Array(), p.Bitset(), p.Runs(), p.weight})
	}
	return cursors
}

// seek returns the least low part from target on. No target may be below an earlier one.
func (c *cursor) seek(target int64) int64 {
	switch {
	case target >= exhausted:
		return exhausted
	case c.words != nil:
		return c.seekBit(uint(target))
	case len(c.lows) > 0:
		if c.lows = gallop(c.lows, uint16(target)); len(c.lows) > 0 {
			return int64(c.lows[0])
		}
	}
	for ; len(c.runs) > 0; c.runs = c.runs[1:] {
		if r := c.runs[0]; int64(r.Last) >= target {
			return max(int64(r.First), target)
		}
	}
	return exhausted
}

func (c *cursor) seekBit(target uint) int64 {
	if word := c.words[target/64] >> (target % 64); word != 0 {
		return int64(target) + int64(bits.TrailingZeros64(word))
	}
	for i := target/64 + 1; i < idset.Words; i++ {
		if word := c.words[i]; word != 0 {
			return int64(64*i) + int64(bits.TrailingZeros64(word))
		}
	}
	return exhausted
}

// has is seek for a cursor that is only ever asked about membership, which a bitset answers at once.
func (c *cursor) has(low uint16) bool {
	if c.words != nil {
		return c.words[low/64]>>(low%64)&1 != 0
	}
	return c.seek(int64(low)) == int64(low)
}

// gallop drops the values below target, in time logarithmic in their number.
func gallop(lows []uint16, target uint16) []uint16 {
	if lows[0] >= target {
		return lows
	}
	end := 1
	for end < len(lows) && lows[end] < target {
		end *= 2
	}
	start := end/2 + 1
	skipped, _ := slices.BinarySearch(lows[start:min(end, len(lows))], target)
	return lows[start+skipped:]
}

// start fills the heap with each cursor's first low part.
func (h *heap) start(cursors []cursor) {
	*h = (*h)[:0]
	for i := range cursors {
		h.push(entry{cursors[i].seek(0), i})
	}
}
