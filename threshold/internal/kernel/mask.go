package kernel

import (
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

// mask is the ids of one chunk that every filter holds.
type mask struct {
	isa simd.ISA
	// chunks are those of the filters that may reject an id. With none, every id passes.
	chunks []*idset.Chunk

	own, spare *simd.Plane
}

// find looks up a key in each filter, and reports whether all have it.
func (m *mask) find(filter []*idset.Set, key int64) bool {
	m.chunks = m.chunks[:0]
	for _, set := range filter {
		at, found := idset.Search(set.Chunks(), key)
		if !found {
			return false
		}
		if chunk := &set.Chunks()[at]; chunk.Len < idset.ChunkSize {
			m.chunks = append(m.chunks, chunk)
		}
	}
	return true
}

func (m *mask) passesAll() bool { return len(m.chunks) == 0 }

// plane returns the ids that pass. Some id must fail.
func (m *mask) plane() *simd.Plane {
	*m.own = simd.Ones
	for _, chunk := range m.chunks {
		clear(m.spare[:])
		chunk.OrInto(m.spare)
		m.isa.Combine(simd.And, m.own[:], m.own[:], m.spare[:])
	}
	return m.own
}

// apply takes the ids that fail from the outcome of a pass.
func (m *mask) apply(c *counted) {
	if m.passesAll() || c.number == 0 {
		return
	}
	passing, accepted := m.plane(), c.Of(c.accepted)
	for i, word := range c.gathered {
		accepted[i] &= passing[word]
	}
	if c.gathered == nil {
		m.isa.Combine(simd.And, accepted, accepted, c.Of(passing))
	}
	c.number = m.isa.Count(accepted)
}

// release forgets the filters.
func (m *mask) release() { clear(m.chunks[:cap(m.chunks)]) }
