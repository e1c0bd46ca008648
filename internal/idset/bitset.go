package idset

import (
	"unsafe"

	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

// paddedBitset fills the allocator's next size above a bitset's, and has room for its summary.
type paddedBitset [len(simd.Summary{}) + Words + spareLines*lineWords]uint64

const spareLines, lineWords = 18, 8

// makeBitset varies where a bitset starts. Left to the allocator, all would start on a page, and
// a pass over many would find their words competing for one cache set, which slows it by a third.
func makeBitset() *[Words]uint64 {
	padded := new(paddedBitset)
	line := uintptr(unsafe.Pointer(padded)) / unsafe.Sizeof(*padded) % (spareLines + 1)
	return (*[Words]uint64)(padded[len(simd.Summary{})+int(line)*lineWords:])
}

func popcount(words *[Words]uint64) int { return simd.Active().Count(words[:]) }

func (o op) vector() simd.Op {
	return [...]simd.Op{and: simd.And, or: simd.Or, xor: simd.Xor, andNot: simd.AndNot}[o]
}

// applyTo replaces words by "words o c". Only a bitset supports and.
func (c *Chunk) applyTo(words *[Words]uint64, o op) {
	switch c.Kind {
	case Array:
		applyArray(words, c.Array(), o)
	case Runs:
		applyRuns(words, c.Runs(), o)
	default:
		simd.Active().Combine(o.vector(), words[:], words[:], c.Bitset()[:])
	}
}

func applyArray(words *[Words]uint64, lows []uint16, o op) {
	if o == or {
		for _, low := range lows {
			words[low/64] |= 1 << (low % 64)
		}
		return
	}
	change := o.change()
	for _, low := range lows {
		change.apply(&words[low/64], 1<<(low%64))
	}
}

func applyRuns(words *[Words]uint64, runs []Run, o op) {
	change := o.change()
	for _, r := range runs {
		mask, first, last := ^uint64(0)<<(r.First%64), r.First/64, r.Last/64
		if first < last {
			change.apply(&words[first], mask)
			mask = ^uint64(0)
			if last-first > 1 {
				applyOnes(words[first+1:last], o)
			}
		}
		change.apply(&words[last], mask&(^uint64(0)>>(63-r.Last%64)))
	}
}

func applyOnes(words []uint64, o op) {
	switch o {
	case or:
		copy(words, simd.Ones[:])
	case andNot:
		clear(words)
	default:
		for i := range words {
			words[i] = ^words[i]
		}
	}
}

// change is or, xor or andNot without a branch: each mask is all ones or zero.
type change struct{ clears, flips uint64 }

func (o op) change() (c change) {
	if o != xor {
		c.clears = ^uint64(0)
	}
	if o != andNot {
		c.flips = ^uint64(0)
	}
	return c
}

func (c change) apply(word *uint64, bits uint64) { *word = *word&^(bits&c.clears) ^ bits&c.flips }
