// Package idset holds immutable sets of int64 ids, laid out for fast counting.
//
// A set is a list of chunks in signed order of their keys. Sets are safe for
// concurrent use and share containers freely. A nil *Set is the empty set, and
// every function here returns nil for an empty result.
package idset

import (
	"cmp"
	"slices"
	"unsafe"
)

// Set is an immutable set of ids.
type Set struct {
	chunks []Chunk
	len    int64
}

// FromSorted returns the set of the ascending ids.
func FromSorted(ids []int64) *Set {
	if len(ids) == 0 {
		return nil
	}
	var chunk Chunk
	chunk, ids = firstChunk(ids)
	if len(ids) == 0 {
		return fromChunk(chunk)
	}
	chunks := append(make([]Chunk, 0, 1+countKeys(ids)), chunk)
	for len(ids) > 0 {
		chunk, ids = firstChunk(ids)
		chunks = append(chunks, chunk)
	}
	return FromChunks(chunks)
}

// firstChunk returns the chunk of the first key among ascending ids, and the ids after it.
func firstChunk(ids []int64) (Chunk, []int64) {
	var few [MaxArrayLen]uint16
	key, lows := ids[0]>>ChunkBits, append(few[:0], uint16(ids[0]))
	for i := 1; i < len(ids); i++ {
		switch id := ids[i]; {
		case id < ids[i-1]:
			panic(outOfOrder)
		case id>>ChunkBits != key:
			return fromArray(key, lows), ids[i:]
		case id > ids[i-1]:
			lows = append(lows, uint16(id))
		}
	}
	return fromArray(key, lows), nil
}

func countKeys(ids []int64) int {
	keys := 1
	for i := 1; i < len(ids); i++ {
		if (ids[i]^ids[i-1])>>ChunkBits != 0 {
			keys++
		}
	}
	return keys
}

// Range returns the ids from lo to hi, both included. It takes 32 bytes for
// each 65,536 ids, so the caller must bound the range.
func Range(lo, hi int64) *Set {
	if lo > hi {
		return nil
	}
	firstKey, lastKey := lo>>ChunkBits, hi>>ChunkBits
	chunks := make([]Chunk, 0, lastKey-firstKey+1)
	for key := firstKey; key <= lastKey; key++ {
		base := key << ChunkBits
		chunks = append(chunks, fromRuns(key, []Run{{uint16(max(lo, base)), uint16(min(hi, base+(ChunkSize-1)))}}))
	}
	return FromChunks(chunks)
}

// FromChunks returns the set of chunks taken from other sets, in ascending
// order of key. It may keep the slice.
func FromChunks(chunks []Chunk) *Set {
	if len(chunks) == 0 {
		return nil
	}
	if len(chunks) == 1 {
		return fromChunk(chunks[0])
	}
	s := &Set{chunks: chunks}
	for i := range chunks {
		s.len += int64(chunks[i].Len)
	}
	return s
}

// fromChunk puts a set and its only chunk in one cache line, so that a query over many such sets has fewer misses.
func fromChunk(c Chunk) *Set {
	both := &struct {
		set    Set
		chunks [1]Chunk
	}{chunks: [1]Chunk{c}}
	both.set = Set{chunks: both.chunks[:], len: int64(c.Len)}
	return &both.set
}

// Chunks returns the set's own chunks, which must not be changed.
func (s *Set) Chunks() []Chunk {
	if s == nil {
		return nil
	}
	return s.chunks
}

// Len returns the number of ids.
func (s *Set) Len() int64 {
	if s == nil {
		return 0
	}
	return s.len
}

// IsEmpty reports whether the set has no ids.
func (s *Set) IsEmpty() bool { return s.Len() == 0 }

// Contains reports whether id is in the set.
func (s *Set) Contains(id int64) bool {
	i, found := Search(s.Chunks(), id>>ChunkBits)
	return found && s.chunks[i].Contains(uint16(id))
}

// Chunk returns the set's own chunk under a key, or nil.
func (s *Set) Chunk(key int64) *Chunk {
	chunks := s.Chunks()
	if len(chunks) == 0 {
		return nil
	}
	// Most sets have every key from their first on.
	if at := uint64(key - chunks[0].Key); at < uint64(len(chunks)) && chunks[at].Key == key {
		return &chunks[at]
	}
	if at, found := Search(chunks, key); found {
		return &chunks[at]
	}
	return nil
}

// Min returns the lowest id, or false if there is none.
func (s *Set) Min() (int64, bool) {
	if s.IsEmpty() {
		return 0, false
	}
	c := &s.chunks[0]
	return c.Base() + int64(c.First), true
}

// Max returns the highest id, or false if there is none.
func (s *Set) Max() (int64, bool) {
	if s.IsEmpty() {
		return 0, false
	}
	c := &s.chunks[len(s.chunks)-1]
	return c.Base() + int64(c.Last), true
}

// Rank counts the ids up to and including id.
func (s *Set) Rank(id int64) int64 {
	at, found := Search(s.Chunks(), id>>ChunkBits)
	var n int64
	for i := range at {
		n += int64(s.chunks[i].Len)
	}
	if found {
		n += int64(s.chunks[at].rank(uint16(id)))
	}
	return n
}

// Select returns the id that has i others below it, or false if there is none.
func (s *Set) Select(i int64) (int64, bool) {
	if i < 0 || i >= s.Len() {
		return 0, false
	}
	chunks := s.chunks
	for ; i >= int64(chunks[0].Len); chunks = chunks[1:] {
		i -= int64(chunks[0].Len)
	}
	return chunks[0].Base() + int64(chunks[0].nth(int(i))), true
}

// MemoryBytes estimates the memory that the set keeps alive, shared containers included.
func (s *Set) MemoryBytes() int {
	if s == nil {
		return 0
	}
	n := int(unsafe.Sizeof(*s)) + cap(s.chunks)*int(unsafe.Sizeof(Chunk{}))
	for i := range s.chunks {
		n += s.chunks[i].containerBytes()
	}
	return n
}

// Search returns the index of the first chunk whose key is at least key, and whether it is equal.
func Search(chunks []Chunk, key int64) (int, bool) {
	return slices.BinarySearchFunc(chunks, key, func(c Chunk, key int64) int { return cmp.Compare(c.Key, key) })
}
