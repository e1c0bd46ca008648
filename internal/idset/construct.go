package idset

// The functions here make chunks for FromChunks. Each returns a chunk with Len 0 for no ids, which a set must not hold.

// ChunkOfLows copies strictly ascending low parts.
func ChunkOfLows(key int64, lows []uint16) Chunk { return fromArray(key, lows) }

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
