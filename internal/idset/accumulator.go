package idset

import (
	"cmp"
	"slices"
)

// Accumulator makes the union of ids and sets given in any order. The zero
// value is ready, and its memory is linear in its input.
type Accumulator struct {
	buckets map[int64]*bucket
	recent  *bucket
}

// bucket gathers one key's ids: as a shared chunk while that is all it has,
// then as loose runs, then as a bitset.
type bucket struct {
	key    int64
	shared *Chunk
	loose  []Run
	words  *[Words]uint64
}

const (
	maxLooseRuns  = 256
	maxSortedRuns = 48 // past this, a pass over a bitset is cheaper than a sort
)

// Add adds one id.
func (a *Accumulator) Add(id int64) {
	b, low := a.bucket(id>>ChunkBits), uint16(id)
	if b.words == nil {
		b.reserve(1)
	}
	if b.words != nil {
		b.words[low/64] |= 1 << (low % 64)
	} else {
		b.loose = append(b.loose, Run{low, low})
	}
}

// AddSet adds every id of s.
func (a *Accumulator) AddSet(s *Set) {
	for i := range s.Chunks() {
		c := &s.chunks[i]
		if b := a.bucket(c.Key); b.shared == nil && b.loose == nil && b.words == nil {
			b.shared = c
		} else {
			b.add(c)
		}
	}
}

// Set returns all that was added so far. More may be added afterwards.
func (a *Accumulator) Set() *Set {
	chunks := make([]Chunk, 0, len(a.buckets))
	for _, b := range a.buckets {
		chunks = append(chunks, b.seal())
	}
	slices.SortFunc(chunks, func(x, y Chunk) int { return cmp.Compare(x.Key, y.Key) })
	return FromChunks(chunks)
}

func (a *Accumulator) bucket(key int64) *bucket {
	if a.recent != nil && a.recent.key == key {
		return a.recent
	}
	if a.recent = a.buckets[key]; a.recent == nil {
		if a.buckets == nil {
			a.buckets = map[int64]*bucket{}
		}
		a.recent = &bucket{key: key}
		a.buckets[key] = a.recent
	}
	return a.recent
}

func (b *bucket) add(c *Chunk) {
	if b.words == nil {
		b.reserve(c.pieces())
	}
	if b.words != nil {
		c.OrInto(b.words)
	} else {
		b.loose = c.AppendRuns(b.loose)
	}
}

// reserve makes the bucket writable, as a bitset if n more runs are too many.
func (b *bucket) reserve(n int) {
	if c := b.shared; c != nil {
		b.shared = nil
		b.add(c)
	}
	if b.words == nil && len(b.loose)+n > maxLooseRuns {
		b.words = makeBitset()
		applyRuns(b.words, b.loose, or)
		b.loose = nil
	}
}

// seal turns the bucket into a chunk, which later additions leave alone.
func (b *bucket) seal() Chunk {
	var c Chunk
	switch {
	case b.shared != nil:
		return *b.shared
	case b.words != nil:
		c = adoptBitset(b.key, b.words)
	case len(b.loose) > maxSortedRuns:
		words := makeBitset()
		applyRuns(words, b.loose, or)
		c = adoptBitset(b.key, words)
	default:
		slices.SortFunc(b.loose, func(x, y Run) int { return int(x.First) - int(y.First) })
		c = fromRuns(b.key, coalesce(b.loose))
	}
	b.shared, b.loose, b.words = &c, nil, nil
	return c
}
