package idset

import (
	"math/bits"
	"slices"
	"unsafe"

	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

// An id is split into a chunk key (id >> ChunkBits) and a 16-bit low part.
const (
	ChunkBits = 16
	ChunkSize = 1 << ChunkBits
	Words     = ChunkSize / 64
)

// Kind names the container that holds a chunk's low parts. It is chosen for
// the speed of counting, not for size: two equal sets may differ in kinds.
type Kind uint8

// The container kinds.
const (
	Array Kind = iota
	Bitset
	Runs
)

// Run is the low parts from First to Last, both included.
type Run struct{ First, Last uint16 }

// Len returns the number of ids in the run.
func (r Run) Len() int { return int(r.Last) - int(r.First) + 1 }

// Chunk is the ids of a set that share a key. It is never empty, and neither
// it nor the container it points to may be changed.
type Chunk struct {
	Key         int64
	Len         int
	data        unsafe.Pointer
	First, Last uint16 // the lowest and highest low part
	outline     outline
	runs        uint8
	Kind        Kind
}

// Base returns the id whose low part is zero.
func (c *Chunk) Base() int64 { return c.Key << ChunkBits }

// Array returns the ascending low parts, or nil if the kind is not Array.
func (c *Chunk) Array() []uint16 {
	if c.Kind != Array {
		return nil
	}
	return unsafe.Slice((*uint16)(c.Body().OwnAfter(c.UsedWords())), c.Len)
}

// Bitset returns the words, or nil if the kind is not Bitset.
func (c *Chunk) Bitset() *[Words]uint64 {
	if c.Kind != Bitset {
		return nil
	}
	return (*[Words]uint64)(c.data)
}

// Runs returns the ascending runs, no two of which touch, or nil if the kind is not Runs.
func (c *Chunk) Runs() []Run {
	if c.Kind != Runs {
		return nil
	}
	return unsafe.Slice((*Run)(c.Body().Own()), c.runs)
}

// NumRuns returns the length of Runs.
func (c *Chunk) NumRuns() int { return int(c.runs) }

// Contains reports whether the chunk holds the low part.
func (c *Chunk) Contains(low uint16) bool {
	switch c.Kind {
	case Array:
		return low <= c.Last && c.Array()[searchLows(c.Array(), low)] == low
	case Bitset:
		return c.Bitset()[low/64]>>(low%64)&1 != 0
	default:
		runs := c.Runs()
		i := searchRuns(runs, low)
		return i < len(runs) && runs[i].First <= low
	}
}

// Word returns the low parts from 64i to 64i+63 as bits, whatever the chunk's kind.
func (c *Chunk) Word(i int) (word uint64) {
	first, last := uint16(i*64), uint16(i*64+63)
	switch c.Kind {
	case Array:
		lows := c.Array()
		for at := searchLows(lows, first); at < len(lows) && lows[at] <= last; at++ {
			word |= 1 << (lows[at] % 64)
		}
	case Bitset:
		word = c.Bitset()[i]
	default:
		runs := c.Runs()
		for at := searchRuns(runs, first); at < len(runs) && runs[at].First <= last; at++ {
			word |= ^uint64(0) << (max(runs[at].First, first) % 64) & (^uint64(0) >> (63 - min(runs[at].Last, last)%64))
		}
	}
	return word
}

// OrInto sets the chunk's bits in words.
func (c *Chunk) OrInto(words *[Words]uint64) { c.applyTo(words, or) }

// AppendRuns appends the chunk's maximal runs to dst, whatever its kind.
func (c *Chunk) AppendRuns(dst []Run) []Run {
	switch c.Kind {
	case Array:
		return appendArrayRuns(dst, c.Array())
	case Bitset:
		return appendBitsetRuns(dst, c.Bitset())
	default:
		return append(dst, c.Runs()...)
	}
}

// AppendLows appends the chunk's ascending low parts to dst, whatever its kind.
func (c *Chunk) AppendLows(dst []uint16) []uint16 {
	switch c.Kind {
	case Array:
		return append(dst, c.Array()...)
	case Bitset:
		return appendBitsetLows(dst, c.Bitset())
	default:
		return appendRunLows(dst, c.Runs())
	}
}

// rank counts the low parts up to and including low.
func (c *Chunk) rank(low uint16) int {
	switch c.Kind {
	case Array:
		i, found := slices.BinarySearch(c.Array(), low)
		if found {
			i++
		}
		return i
	case Bitset:
		words := c.Bitset()
		n := bits.OnesCount64(words[low/64] << (63 - low%64))
		for _, w := range words[:low/64] {
			n += bits.OnesCount64(w)
		}
		return n
	default:
		n := 0
		for _, r := range c.Runs() {
			if r.First > low {
				break
			}
			n += Run{r.First, min(r.Last, low)}.Len()
		}
		return n
	}
}

// nth returns the low part that has i others below it; i must be below Len.
func (c *Chunk) nth(i int) uint16 {
	switch c.Kind {
	case Array:
		return c.Array()[i]
	case Bitset:
		words, w := c.Bitset(), 0
		for ; i >= bits.OnesCount64(words[w]); w++ {
			i -= bits.OnesCount64(words[w])
		}
		word := words[w]
		for range i {
			word &= word - 1
		}
		return uint16(w*64 + bits.TrailingZeros64(word))
	default:
		runs := c.Runs()
		for ; i >= runs[0].Len(); runs = runs[1:] {
			i -= runs[0].Len()
		}
		return runs[0].First + uint16(i)
	}
}

func (c *Chunk) containerBytes() int {
	switch {
	case c.data == full.data:
		return 0
	case c.Kind == Bitset:
		return int(unsafe.Sizeof(paddedBitset{}))
	case c.Kind == Array:
		// The header tells all, and reading the body would miss the processor's cache.
		return simd.PackedBytes(c.UsedWords(), c.Form() != Single, false) + 2*c.Len
	}
	return c.Body().Bytes(c.Form() != Single, c.Form() == Long) + 4*c.NumRuns()
}

// The searches step by arithmetic, since a branch would be mispredicted half the time.

// searchLows returns the index of the first of the lows, which are not none, that is at least low.
func searchLows(lows []uint16, low uint16) int {
	at := 0
	for n := len(lows); n > 1; n -= n / 2 {
		at += n / 2 & ifBelow(lows[at+n/2-1], low)
	}
	return at - ifBelow(lows[at], low)
}

// searchRuns returns the index of the first of the runs, which are not none, that ends at or after low.
func searchRuns(runs []Run, low uint16) int {
	at := 0
	for n := len(runs); n > 1; n -= n / 2 {
		at += n / 2 & ifBelow(runs[at+n/2-1].Last, low)
	}
	return at - ifBelow(runs[at].Last, low)
}

// ifBelow returns all ones if x is below y, and else zero.
func ifBelow(x, y uint16) int { return (int(x) - int(y)) >> 16 }
