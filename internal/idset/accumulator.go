package idset

import (
	"cmp"
	"slices"
)

// Accumulator makes the union of ids and sets given in any order. The zero
// value is ready, and its memory is linear in its input.
type Accumulator struct {
	// While the keys ascend, as most do, each is sealed when the next one comes.
	sealed []Chunk
	last   bucket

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
		if b := a.bucket(c.Key); b.isEmpty() {
			b.shared = c
		} else {
			b.add(c)
		}
	}
}

// Set returns all that was added so far. More may be added afterwards.
func (a *Accumulator) Set() *Set {
	if a.buckets == nil {
		a.sealLast()
		return FromChunks(a.sealed)
	}
	chunks := make([]Chunk, 0, len(a.buckets))
	for _, b := range a.buckets {
		c := b.seal()
		chunks, *b = append(chunks, c), bucket{key: b.key, shared: &c}
	}
	slices.SortFunc(chunks, func(x, y Chunk) int { return cmp.Compare(x.Key, y.Key) })
	return FromChunks(chunks)
}

func (a *Accumulator) bucket(key int64) *bucket {
	switch {
	case a.recent != nil && a.recent.key == key:
		return a.recent
	case a.buckets != nil:
	case a.last.key == key && !a.last.isEmpty():
		return &a.last
	default:
		if a.sealLast(); len(a.sealed) == 0 || key > a.sealed[len(a.sealed)-1].Key {
			a.last.key = key
			return &a.last
		}
		a.reopen()
	}
	if a.recent = a.buckets[key]; a.recent == nil {
		a.recent = &bucket{key: key}
		a.buckets[key] = a.recent
	}
	return a.recent
}

func (a *Accumulator) sealLast() {
	if !a.last.isEmpty() {
		a.sealed, a.last = append(a.sealed, a.last.seal()), bucket{loose: a.last.loose[:0]}
	}
}

// reopen gives each key a bucket, now that they come in any order.
func (a *Accumulator) reopen() {
	a.buckets = make(map[int64]*bucket, len(a.sealed))
	for i := range a.sealed {
		c := &a.sealed[i]
		a.buckets[c.Key] = &bucket{key: c.Key, shared: c}
	}
	a.sealed = nil
}

func (b *bucket) isEmpty() bool { return b.shared == nil && len(b.loose) == 0 && b.words == nil }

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

// seal returns the bucket's ids as a chunk, which may take over its bitset.
func (b *bucket) seal() Chunk {
	switch {
	case b.shared != nil:
		return *b.shared
	case b.words != nil:
		return adoptBitset(b.key, b.words)
	case len(b.loose) > maxSortedRuns:
		words := makeBitset()
		applyRuns(words, b.loose, or)
		return adoptBitset(b.key, words)
	}
	slices.SortFunc(b.loose, func(x, y Run) int { return int(x.First) - int(y.First) })
	return fromRuns(b.key, coalesce(b.loose))
}
