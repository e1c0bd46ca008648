package kernel

import (
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

// Tally is a set of ids with their counts, all above zero. It is immutable.
type Tally struct {
	isa    simd.ISA
	ids    *idset.Set
	chunks []chunkCounts
}

// chunkCounts is the counts of one chunk's ids, in one of three forms.
type chunkCounts struct {
	uniform  int64
	segments []segment // ascending
	bits     *sliced
}

// sliced is counts by their bits, from the lowest. They are meaningless at ids outside the set.
type sliced struct {
	simd.Window
	planes [][]uint64 // the window of each
}

func (s *sliced) count(low uint16) (count int64) {
	word := int(low/64) - s.From
	for level, plane := range s.planes {
		count |= int64(plane[word]>>(low%64)&1) << (level & 63)
	}
	return count
}

// IDs returns the set.
func (t *Tally) IDs() *idset.Set { return t.ids }

// Counts sets counts[i] to the count of ids[i], or to 0 if it is not in the set.
// Ids may come in any order, and are quickest ascending.
func (t *Tally) Counts(ids, counts []int64) {
	chunks := t.ids.Chunks()
	for len(ids) > 0 {
		key, n := ids[0]>>idset.ChunkBits, 1
		for n < len(ids) && ids[n]>>idset.ChunkBits == key {
			n++
		}
		if i, found := idset.Search(chunks, key); found {
			t.chunks[i].read(&chunks[i], ids[:n], counts[:n])
		} else {
			clear(counts[:n])
		}
		ids, counts = ids[n:], counts[n:]
	}
}

func (c *chunkCounts) read(members *idset.Chunk, ids, counts []int64) {
	at := 0
	for i, id := range ids {
		switch low := uint16(id); {
		case c.segments != nil:
			at, counts[i] = c.find(low, at)
		case !members.Contains(low):
			counts[i] = 0
		case c.bits != nil:
			counts[i] = c.bits.count(low)
		default:
			counts[i] = c.uniform
		}
	}
}

// find returns the place of low among the segments, and its count. It tries the last place found and the next first.
func (c *chunkCounts) find(low uint16, last int) (at int, count int64) {
	for at = last; at < min(last+2, len(c.segments)); at++ {
		if s := c.segments[at]; s.First <= low && low <= s.Last {
			return at, s.count
		}
	}
	at, _ = slices.BinarySearchFunc(c.segments, low, func(s segment, low uint16) int { return int(s.Last) - int(low) })
	if at < len(c.segments) && c.segments[at].First <= low {
		count = c.segments[at].count
	}
	return at, count
}
