package idset

import "github.com/sqlite-quorum/sqlite-quorum/internal/simd"

// Builder makes a set from ascending input, which it copies. The zero value is
// ready. Input out of order is a bug in the caller, and panics.
type Builder struct {
	chunks []Chunk
	key    int64
	lows   []uint16 // ids under key that are not yet a chunk
}

const outOfOrder = "idset: Builder input does not ascend"

// Add adds an id that is not below any added before.
func (b *Builder) Add(id int64) {
	key, low := id>>ChunkBits, uint16(id)
	if n := len(b.lows); n == 0 || key != b.key {
		b.flush()
		b.key = key
	} else if last := b.lows[n-1]; low == last {
		return
	} else if low < last {
		panic(outOfOrder)
	}
	b.lows = append(b.lows, low)
}

// AddArray adds strictly ascending low parts under a key above all before.
func (b *Builder) AddArray(key int64, lows []uint16) { b.AddChunk(fromArray(key, lows)) }

// AddBitset adds a bitset under a key above all before.
func (b *Builder) AddBitset(key int64, words *[Words]uint64) { b.AddChunk(fromBitset(key, words)) }

// AddWindow is AddBitset for a bitset that is zero outside a window, given by the window's words alone.
func (b *Builder) AddWindow(key int64, w simd.Window, words []uint64) {
	const maxScannedWords = Words / 8
	ids := simd.Active().Count(words)
	if ids > MaxArrayLen || len(words) > maxScannedWords {
		var whole [Words]uint64
		copy(w.Of(&whole), words)
		b.AddChunk(fromCountedBitset(key, &whole, ids))
		return
	}
	lows := make([]uint16, 0, MaxArrayLen)
	for i, word := range words {
		lows = appendWordLows(lows, w.From+i, word)
	}
	b.AddArray(key, lows)
}

// AddRuns adds ascending runs, which may touch, under a key above all before.
func (b *Builder) AddRuns(key int64, runs []Run) {
	b.AddChunk(fromRuns(key, coalesce(append(make([]Run, 0, MaxRuns), runs...))))
}

// AddChunk adds another set's chunk, whose key is above all before, and shares its container.
func (b *Builder) AddChunk(c Chunk) {
	b.flush()
	b.push(c)
}

// Set returns what was added, and empties the builder.
func (b *Builder) Set() *Set {
	b.flush()
	s := FromChunks(b.chunks)
	b.chunks = nil
	return s
}

func (b *Builder) flush() {
	if len(b.lows) > 0 {
		b.push(fromArray(b.key, b.lows))
		b.lows = b.lows[:0]
	}
}

func (b *Builder) push(c Chunk) {
	if c.Len == 0 {
		return
	}
	if n := len(b.chunks); n > 0 && c.Key <= b.chunks[n-1].Key {
		panic(outOfOrder)
	}
	b.chunks = append(b.chunks, c)
}
