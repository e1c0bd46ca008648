package idset

import (
	"math/bits"
	"unsafe"

	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

// The functions here make chunks for FromChunks. Each returns a chunk with Len 0 for no ids, which a set must not hold.

// ChunkOfLows copies strictly ascending low parts.
func ChunkOfLows(key int64, lows []uint16) Chunk { return fromArray(key, lows) }

// ChunkOfWord returns the low parts below 64 whose bits are set.
func ChunkOfWord(key int64, word uint64) Chunk {
	if word == 0 {
		return Chunk{}
	}
	c := Chunk{Key: key, Kind: Array, Len: bits.OnesCount64(word), outline: newOutline(Single, 1)}
	c.First, c.Last = uint16(bits.TrailingZeros64(word)), uint16(bits.Len64(word)-1)
	c.data = unsafe.Pointer(simd.PackFirstWord(word, 2*c.Len))
	lows := c.Array()
	for i := range lows {
		lows[i] = uint16(bits.TrailingZeros64(word))
		word &= word - 1
	}
	return c
}

// ChunkOfRange returns the low parts below n.
func ChunkOfRange(key int64, n int) Chunk {
	if n == 0 {
		return Chunk{}
	}
	return fromRuns(key, []Run{{0, uint16(n - 1)}})
}

// NewBitset returns zero words for AdoptBitset.
func NewBitset() *[Words]uint64 { return makeBitset() }

// AdoptBitset takes words from NewBitset. If the chunk's kind is Bitset it keeps them, and they must not be changed.
func AdoptBitset(key int64, words *[Words]uint64) Chunk { return adoptBitset(key, words) }
