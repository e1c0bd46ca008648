package idset

import (
	"math/bits"
	"unsafe"

	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

// Counting a bitset costs about as much as counting MaxArrayLen array values
// or MaxRuns runs, so larger containers are held as bitsets.
const (
	MaxArrayLen = 160
	MaxRuns     = 64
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

// The from... constructors pick the best kind, and return a chunk with Len 0 for
// no ids. All copy their argument but newBitset, which takes one from makeBitset.

func newArray(key int64, lows []uint16) Chunk {
	c := Chunk{Key: key, Kind: Array, Len: len(lows), First: lows[0], Last: lows[len(lows)-1]}
	packArray(&c, lows)
	return c
}

// full is shared by the chunks that hold every id, which most of a table's are.
var full = newRuns(0, []Run{{0, ChunkSize - 1}}, ChunkSize)

func fullChunk(key int64) Chunk {
	c := full
	c.Key = key
	return c
}

func newRuns(key int64, runs []Run, ids int) Chunk {
	c := Chunk{Key: key, Kind: Runs, Len: ids, runs: uint8(len(runs)), First: runs[0].First, Last: runs[len(runs)-1].Last}
	packRuns(&c, runs)
	return c
}

func newBitset(key int64, words *[Words]uint64, ids int) Chunk {
	summary := Body(unsafe.Pointer(words)).Summary()
	simd.Active().Summarize(summary, words)
	first, last := summary.Ends()
	return Chunk{
		Key: key, Kind: Bitset, Len: ids, data: unsafe.Pointer(words), outline: newOutline(Plane, summary.Len()),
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
		return newArray(key, lows)
	case Runs:
		return newRuns(key, appendArrayRuns(make([]Run, 0, MaxRuns), lows), len(lows))
	default:
		words := makeBitset()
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
	if ids == ChunkSize {
		return fullChunk(key)
	}
	switch bestKind(ids, len(runs)) {
	case Array:
		return newArray(key, appendRunLows(make([]uint16, 0, MaxArrayLen), runs))
	case Runs:
		return newRuns(key, runs, ids)
	default:
		words := makeBitset()
		applyRuns(words, runs, or)
		return newBitset(key, words, ids)
	}
}

// ChunkOf copies a bitset that holds so many ids, at least one.
func ChunkOf(key int64, words *[Words]uint64, ids int) Chunk {
	return fromCountedBitset(key, words, ids)
}

func fromBitset(key int64, words *[Words]uint64) Chunk {
	return fromCountedBitset(key, words, popcount(words))
}

func fromCountedBitset(key int64, words *[Words]uint64, ids int) Chunk {
	if c, ok := shrink(key, words, ids); ok {
		return c
	}
	own := makeBitset()
	*own = *words
	return newBitset(key, own, ids)
}

// adoptBitset is fromBitset for words from makeBitset that the caller gives up.
func adoptBitset(key int64, words *[Words]uint64) Chunk {
	ids := popcount(words)
	if c, ok := shrink(key, words, ids); ok {
		return c
	}
	return newBitset(key, words, ids)
}

// shrink converts a bitset of so many ids to a better kind, if there is one.
func shrink(key int64, words *[Words]uint64, ids int) (Chunk, bool) {
	if ids <= MaxArrayLen {
		var lows [MaxArrayLen]uint16
		return fromArray(key, appendBitsetLows(lows[:0], words)), true
	}
	if ids == ChunkSize {
		return fullChunk(key), true
	}
	runs, carry := 0, uint64(0)
	for _, w := range words {
		if runs, carry = runs+bits.OnesCount64(w&^(w<<1|carry)), w>>63; runs > MaxRuns {
			return Chunk{}, false
		}
	}
	return newRuns(key, appendBitsetRuns(make([]Run, 0, MaxRuns), words), ids), true
}
