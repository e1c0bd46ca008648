package portable

import (
	"iter"
	"math"
	"math/bits"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
)

// Append appends the set to dst: in the 32-bit form if every id fits it, else
// in the 64-bit form with negative ids in two's complement. Each container
// takes its smallest encoding, so equal sets give equal bytes.
func Append(dst []byte, set *idset.Set) []byte {
	var few [16]uint16
	p := newPlan(set, few[:0])
	size := p.size()
	dst = slices.Grow(dst, size)
	out := dst[len(dst) : len(dst)+size]
	if !p.isWide() {
		p.write32(out)
		return dst[:len(dst)+size]
	}
	count, at := uint64(0), 8
	for bucket := range p.buckets() {
		le.PutUint32(out[at:], uint32(bucket.chunks[0].Key>>16))
		at += 4 + bucket.write32(out[at+4:])
		count++
	}
	le.PutUint64(out, count)
	return dst[:len(dst)+size]
}

// Size returns the number of bytes that [Append] adds.
func Size(set *idset.Set) int {
	var few [16]uint16
	return newPlan(set, few[:0]).size()
}

// A plan is chunks with the encoding chosen for each.
type plan struct {
	chunks []idset.Chunk
	runs   []uint16 // how many runs each chunk is written as, or 0 for an array or a bitset
}

func newPlan(set *idset.Set, runs []uint16) plan {
	chunks := set.Chunks()
	for i := range chunks {
		runs = append(runs, runsIfSmaller(&chunks[i]))
	}
	return plan{chunks, runs}
}

// runsIfSmaller counts the chunk's runs, or returns 0 if they save no space.
func runsIfSmaller(c *idset.Chunk) uint16 {
	plain, runs := plainBytes(c.Len), len(c.Runs())
	switch c.Kind {
	case idset.Array:
		next := -1
		for _, low := range c.Array() {
			if int(low) != next {
				runs++
			}
			next = int(low) + 1
		}
	case idset.Bitset:
		var carry uint64
		for _, word := range c.Bitset()[c.First/64 : c.Last/64+1] {
			runs += bits.OnesCount64(word &^ (word<<1 | carry))
			if carry = word >> 63; runsBytes(runs) >= plain {
				break
			}
		}
	case idset.Runs:
	}
	if runsBytes(runs) >= plain {
		return 0
	}
	return uint16(runs)
}

func (p plan) isWide() bool {
	return len(p.chunks) > 0 && (p.chunks[0].Key < 0 || p.chunks[len(p.chunks)-1].Key > math.MaxUint16)
}

func (p plan) hasRuns() bool {
	return slices.ContainsFunc(p.runs, func(runs uint16) bool { return runs > 0 })
}

// buckets yields the parts whose ids share their upper 32 bits, in unsigned order.
func (p plan) buckets() iter.Seq[plan] {
	return func(yield func(plan) bool) {
		zero, _ := idset.Search(p.chunks, 0)
		for _, half := range [][2]int{{zero, len(p.chunks)}, {0, zero}} {
			for start, end := half[0], half[0]; start < half[1]; start = end {
				for end < half[1] && p.chunks[end].Key>>16 == p.chunks[start].Key>>16 {
					end++
				}
				if !yield(plan{p.chunks[start:end], p.runs[start:end]}) {
					return
				}
			}
		}
	}
}

func (p plan) size() int {
	if !p.isWide() {
		return p.size32()
	}
	size := 8
	for bucket := range p.buckets() {
		size += 4 + bucket.size32()
	}
	return size
}

func (p plan) size32() int {
	size := headerBytes(len(p.chunks), p.hasRuns())
	for i := range p.chunks {
		size += p.containerBytes(i)
	}
	return size
}

func (p plan) containerBytes(i int) int {
	if p.runs[i] > 0 {
		return runsBytes(int(p.runs[i]))
	}
	return plainBytes(p.chunks[i].Len)
}

// write32 writes the 32-bit form at the start of out and returns its size.
func (p plan) write32(out []byte) int {
	n, hasRuns, keysAt := len(p.chunks), p.hasRuns(), 8
	if hasRuns {
		keysAt = 4 + (n+7)/8
		le.PutUint32(out, cookieRuns|uint32(n-1)<<16)
		clear(out[4:keysAt])
	} else {
		le.PutUint64(out, cookieNoRuns|uint64(n)<<32)
	}
	buffers := scratchPool.Get().(*scratch)
	defer scratchPool.Put(buffers)
	at := headerBytes(n, hasRuns)
	for i := range p.chunks {
		c := &p.chunks[i]
		le.PutUint32(out[keysAt+4*i:], uint32(uint16(c.Key))|uint32(c.Len-1)<<16)
		if hasOffsets(n, hasRuns) {
			le.PutUint32(out[keysAt+4*(n+i):], uint32(at))
		}
		if p.runs[i] > 0 {
			out[4+i/8] |= 1 << (i % 8)
			buffers.writeRuns(out[at:], c)
		} else {
			buffers.writePlain(out[at:], c)
		}
		at += p.containerBytes(i)
	}
	return at
}

func (s *scratch) writeRuns(out []byte, c *idset.Chunk) {
	s.runs = c.AppendRuns(s.runs[:0])
	le.PutUint16(out, uint16(len(s.runs)))
	for i, run := range s.runs {
		le.PutUint32(out[2+4*i:], uint32(run.First)|uint32(run.Last-run.First)<<16)
	}
}

func (s *scratch) writePlain(out []byte, c *idset.Chunk) {
	switch {
	case c.Len <= maxArrayIDs:
		store(out, c.AppendLows(s.lows[:0]))
	case c.Kind == idset.Bitset:
		store(out, c.Bitset()[:])
	default:
		clear(s.words[:])
		c.OrInto(&s.words)
		store(out, s.words[:])
	}
}
