package idset

import (
	"iter"
	"math/bits"
	"slices"
)

// Iterator reads a set's ids in ascending order, in batches.
type Iterator struct {
	chunks []Chunk
	at     int    // the current chunk
	from   uint16 // the lowest low part of that chunk not yet read
}

// Iterator returns an iterator at the lowest id.
func (s *Set) Iterator() *Iterator { return &Iterator{chunks: s.Chunks()} }

// MoveTo moves, forward or back, to the lowest id that is at least id.
func (it *Iterator) MoveTo(id int64) {
	var found bool
	it.from = 0
	if it.at, found = Search(it.chunks, id>>ChunkBits); !found {
		return
	}
	if uint16(id) > it.chunks[it.at].Last {
		it.at++
	} else {
		it.from = uint16(id)
	}
}

// NextMany fills ids with the next ids and returns how many there were: fewer than fit only at the end.
func (it *Iterator) NextMany(ids []int64) int {
	n := 0
	for n < len(ids) && it.at < len(it.chunks) {
		c := &it.chunks[it.at]
		n += c.read(ids[n:], max(it.from, c.First))
		if last := uint16(ids[n-1]); last == c.Last {
			it.at, it.from = it.at+1, 0
		} else {
			it.from = last + 1
		}
	}
	return n
}

// read fills ids with the chunk's ids whose low part is at least from.
func (c *Chunk) read(ids []int64, from uint16) int {
	base, n := c.Base(), 0
	switch c.Kind {
	case Array:
		start, _ := slices.BinarySearch(c.Array(), from)
		lows := c.Array()[start:]
		n = min(len(lows), len(ids))
		for i, low := range lows[:n] {
			ids[i] = base + int64(low)
		}
	case Bitset:
		words, mask := c.Bitset(), ^uint64(0)<<(from%64)
		for i := int(from / 64); i <= int(c.Last/64); i++ {
			for w := words[i] & mask; w != 0; w &= w - 1 {
				if n >= len(ids) {
					return n
				}
				ids[n] = base + int64(i*64+bits.TrailingZeros64(w))
				n++
			}
			mask = ^uint64(0)
		}
	default:
		runs := c.Runs()
		for _, r := range runs[searchRuns(runs, from):] {
			for low := int64(max(r.First, from)); low <= int64(r.Last); low++ {
				if n >= len(ids) {
					return n
				}
				ids[n] = base + low
				n++
			}
		}
	}
	return n
}

// All yields the ids in ascending order.
func (s *Set) All() iter.Seq[int64] {
	return func(yield func(int64) bool) {
		var batch [128]int64
		it := s.Iterator()
		for n := it.NextMany(batch[:]); n > 0; n = it.NextMany(batch[:]) {
			for _, id := range batch[:n] {
				if !yield(id) {
					return
				}
			}
		}
	}
}

// AppendTo appends the ids to dst in ascending order.
func (s *Set) AppendTo(dst []int64) []int64 {
	end := len(dst) + int(s.Len())
	dst = slices.Grow(dst, int(s.Len()))
	s.Iterator().NextMany(dst[len(dst):end])
	return dst[:end]
}
