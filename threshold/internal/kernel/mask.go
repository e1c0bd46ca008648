package kernel

import (
	"math"
	"math/bits"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

// mask is the ids of one chunk that every filter holds. It is never built: before
// a pass it tells which words to skip, and afterwards it takes ids from the outcome.
type mask struct {
	// chunks are those of the filters that may reject an id. With none, every id passes.
	chunks []*idset.Chunk
	// No id outside these bounds passes.
	first, last uint16

	steps []simd.Step
}

// find looks up a key in each filter, and reports whether all have it.
func (m *mask) find(filter []*idset.Set, key int64) bool {
	m.chunks, m.first, m.last = m.chunks[:0], 0, math.MaxUint16
	for _, set := range filter {
		chunk := set.Chunk(key)
		if chunk == nil {
			return false
		}
		if chunk.Len < idset.ChunkSize {
			m.chunks = append(m.chunks, chunk)
			m.first, m.last = max(m.first, chunk.First), min(m.last, chunk.Last)
		}
	}
	return m.first <= m.last
}

// narrow takes note that the inputs' ids lie from first to last, and reports whether any of them can pass.
func (m *mask) narrow(first, last uint16) bool {
	m.first, m.last = max(m.first, first), min(m.last, last)
	if !m.passesAll() {
		m.chunks = slices.DeleteFunc(m.chunks, func(c *idset.Chunk) bool {
			oneRun := c.Len == int(c.Last-c.First)+1
			return oneRun && c.First <= first && last <= c.Last
		})
	}
	return m.first <= m.last
}

func (m *mask) passesAll() bool { return len(m.chunks) == 0 }

func (m *mask) passes(low uint16) bool {
	for _, chunk := range m.chunks {
		if !chunk.Contains(low) {
			return false
		}
	}
	return true
}

func (m *mask) window() simd.Window { return simd.Cover(int(m.first/64), int(m.last/64)) }

// mark marks the words in which an id may pass, if there are no more than limit.
func (m *mask) mark(marks *simd.Summary, limit int) bool {
	if m.passesAll() {
		return false
	}
	*marks = simd.Summary{}
	marks.MarkRange(uint(m.first/64), uint(m.last/64))
	return m.restrict(marks) <= limit
}

// restrict unmarks the words that a filter does not use, and returns the number left.
func (m *mask) restrict(marks *simd.Summary) int {
	for _, chunk := range m.chunks {
		for i, used := range chunk.Summary() {
			marks[i] &= used
		}
	}
	return marks.Len()
}

// apply takes the ids that fail from the outcome of a pass.
func (m *mask) apply(isa simd.ISA, c *counted) {
	if m.passesAll() || c.number == 0 {
		return
	}
	if c.gathered != nil {
		m.applyToGathered(c)
		return
	}
	m.steps = append(m.steps[:0], simd.Step{Action: simd.OrWith, X: c.accepted})
	for _, chunk := range m.chunks {
		switch chunk.Kind {
		case idset.Bitset:
			m.steps = append(m.steps, simd.Step{Action: simd.AndWith, X: chunk.Bitset()})
		case idset.Array:
			c.keepListed(isa, chunk.Body())
		default:
			c.rejectGaps(chunk.Runs())
		}
	}
	if len(m.steps) > 1 {
		c.number = isa.Fold(c.accepted, m.steps, c.Window)
	}
}

func (m *mask) applyToGathered(c *counted) {
	for _, chunk := range m.chunks {
		for i, word := range c.gathered {
			if c.accepted[i] != 0 {
				c.reject(i, ^chunk.Word(int(word)))
			}
		}
	}
}

// keepListed rejects the ids that are not in the words of an array.
func (c *counted) keepListed(isa simd.ISA, listed idset.Body) {
	var kept [idset.MaxArrayLen]uint64
	places := listed.Places()
	for i, word := range listed.Bits() {
		if place := int(places[i]); c.From <= place && place < c.To {
			kept[i] = word & c.accepted[place]
		}
	}
	isa.Wipe(c.Of(c.accepted))
	c.number = 0
	for i, place := range places {
		if kept[i] != 0 {
			c.accepted[place] = kept[i]
			c.number += bits.OnesCount64(kept[i])
		}
	}
}

// rejectGaps rejects the ids that are in none of the runs.
func (c *counted) rejectGaps(runs []idset.Run) {
	next := 0
	for _, run := range runs {
		c.rejectRange(next, int(run.First)-1)
		next = int(run.Last) + 1
	}
	c.rejectRange(next, idset.ChunkSize-1)
}

func (c *counted) rejectRange(first, last int) {
	first, last = max(first, c.From*64), min(last, c.To*64-1)
	if first > last {
		return
	}
	failing := ^uint64(0) << (first % 64)
	for word := first / 64; word < last/64; word++ {
		c.reject(word, failing)
		failing = ^uint64(0)
	}
	c.reject(last/64, failing&(^uint64(0)>>(63-last%64)))
}

func (c *counted) reject(word int, failing uint64) {
	c.number -= bits.OnesCount64(c.accepted[word] & failing)
	c.accepted[word] &^= failing
}

// release forgets the filters.
func (m *mask) release() {
	clear(m.chunks[:cap(m.chunks)])
	clear(m.steps[:cap(m.steps)])
}
