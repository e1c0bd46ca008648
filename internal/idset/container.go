package idset

import (
	"math/bits"
	"slices"
	"unsafe"
)

// Counting a bitset costs about as much as counting MaxArrayLen array values
// or MaxRuns runs, so larger containers are held as bitsets.
const (
	MaxArrayLen = 256
	MaxRuns     = 128
	minRunLen   = 3 // the mean length from which runs beat an array
)

func bestKind(ids, runs int) Kind {
	switch {
	case runs <= MaxRuns && (runs*minRunLen <= ids || ids > MaxArrayLen):
		return Runs
	case ids <= MaxArrayLen:
		return Array
	default:
		return Bitset
	}
}

// The new... constructors own their argument; the from... ones pick the best
// kind and copy. All return a chunk with Len 0 for no ids.

func newArray(key int64, lows []uint16) Chunk {
	return Chunk{Key: key, Kind: Array, Len: len(lows), data: unsafe.Pointer(&lows[0]), First: lows[0], Last: lows[len(lows)-1]}
}

func newRuns(key int64, runs []Run, ids int) Chunk {
	return Chunk{
		Key: key, Kind: Runs, Len: ids, data: unsafe.Pointer(&runs[0]), runs: uint16(len(runs)),
		First: runs[0].First, Last: runs[len(runs)-1].Last,
	}
}

func newBitset(key int64, words *[Words]uint64, ids int) Chunk {
	first, last := 0, Words-1
	for words[first] == 0 {
		first++
	}
	for last >= 4 && words[last]|words[last-1]|words[last-2]|words[last-3] == 0 {
		last -= 4
	}
	for words[last] == 0 {
		last--
	}
	return Chunk{
		Key: key, Kind: Bitset, Len: ids, data: unsafe.Pointer(words),
		First: uint16(first*64 + bits.TrailingZeros64(words[first])),
		Last:  uint16(last*64 + bits.Len64(words[last]) - 1),
	}
}

func fromArray(key int64, lows []uint16) Chunk {
	if len(lows) == 0 {
		return Chunk{}
	}
	runs := 1
	for i := 1; i < len(lows) && runs <= MaxRuns; i++ {
		if lows[i] != lows[i-1]+1 {
			runs++
		}
	}
	switch bestKind(len(lows), runs) {
	case Array:
		return newArray(key, slices.Clone(lows))
	case Runs:
		return newRuns(key, appendArrayRuns(make([]Run, 0, runs), lows), len(lows))
	default:
		words := new([Words]uint64)
		applyArray(words, lows, or)
		return newBitset(key, words, len(lows))
	}
}

// fromRuns takes ascending runs that do not touch.
func fromRuns(key int64, runs []Run) Chunk {
	if len(runs) == 0 {
		return Chunk{}
	}
	ids := 0
	for _, r := range runs {
		ids += r.Len()
	}
	switch bestKind(ids, len(runs)) {
	case Array:
		return newArray(key, appendRunLows(make([]uint16, 0, ids), runs))
	case Runs:
		return newRuns(key, slices.Clone(runs), ids)
	default:
		words := new([Words]uint64)
		applyRuns(words, runs, or)
		return newBitset(key, words, ids)
	}
}

func fromBitset(key int64, words *[Words]uint64) Chunk {
	return fromCountedBitset(key, words, popcount(words))
}

func fromCountedBitset(key int64, words *[Words]uint64, ids int) Chunk {
	if c, ok := shrink(key, words, ids); ok {
		return c
	}
	return newBitset(key, cloneBitset(words), ids)
}

// adoptBitset is fromBitset for words that the caller gives up.
func adoptBitset(key int64, words *[Words]uint64) Chunk {
	ids := popcount(words)
	if c, ok := shrink(key, words, ids); ok {
		return c
	}
	return newBitset(key, words, ids)
}

// cloneBitset spares the zeroing that new would do.
func cloneBitset(words *[Words]uint64) *[Words]uint64 {
	return (*[Words]uint64)(slices.Clone(words[:]))
}

// shrink converts a bitset of so many ids to a better kind, if there is one.
func shrink(key int64, words *[Words]uint64, ids int) (Chunk, bool) {
	if ids <= MaxArrayLen {
		var lows [MaxArrayLen]uint16
		return fromArray(key, appendBitsetLows(lows[:0], words)), true
	}
	runs, carry := 0, uint64(0)
	for _, w := range words {
		if runs, carry = runs+bits.OnesCount64(w&^(w<<1|carry)), w>>63; runs > MaxRuns {
			return Chunk{}, false
		}
	}
	return newRuns(key, appendBitsetRuns(make([]Run, 0, runs), words), ids), true
}
