package neighbours

import (
	"encoding/binary"
	"unsafe"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
)

// A term that many rows have is also kept as a bitset, with one word for each block of ranks. Rank 8i+j of
// a block has bit 8j+i, so that a shift and a mask turn the word into eight bytes of counters.

const (
	// A term is dense if one row in so many has it. Its bitset is then no larger than its list.
	denseShare = 16
	// maxBatch bitsets can be summed in four bits for each rank.
	maxBatch = 15
)

func (m *Matrix) isDense(length uint32) bool {
	return length >= blockRows && int(length)*denseShare >= len(m.rowOfRank)
}

func (b *MatrixBuilder) addBitsets() {
	m := b.matrix
	m.bitsetAt = map[uint32]int{}
	for number := range uint32(len(m.terms)) {
		if m.isDense(uint32(len(m.ranksOfTerm.at(number)))) {
			m.bitsetAt[number] = len(m.bitsetAt) * m.blocks()
		}
	}
	m.bitsets = make([]uint64, len(m.bitsetAt)*m.blocks())
	m.bytes += 8 * len(m.bitsets)
	for number, at := range m.bitsetAt {
		for _, rank := range m.ranksOfTerm.at(number) {
			m.bitsets[at+int(rank/blockRows)] |= 1 << (rank%8*8 + rank%blockRows/8)
		}
	}
}

// addDense adds the postings of dense terms, in batches of one weight.
func addDense[C counter](counters *[idset.ChunkSize]C, m *Matrix, postings []posting) {
	// A batch takes about as long as a list of this length.
	breakEven := len(m.rowOfRank)
	if unsafe.Sizeof(counters[0]) == 1 {
		breakEven /= 4
	}
	for len(postings) > 0 {
		weight := postings[0].weight
		var room [maxBatch]int
		batch := room[:0]
		length := 0
		for _, p := range postings[:min(len(postings), maxBatch)] {
			if p.weight != weight {
				break
			}
			batch = append(batch, m.bitsetAt[p.term])
			length += int(p.to - p.from)
		}
		if length >= breakEven {
			addBatch(counters, m, batch, C(weight))
		} else {
			addLists(counters, m, postings[:len(batch)])
		}
		postings = postings[len(batch):]
	}
}

// addBatch adds the bitsets that begin at some places.
func addBatch[C counter](counters *[idset.ChunkSize]C, m *Matrix, batch []int, weight C) {
	const lowNibbles = 0x0f0f0f0f0f0f0f0f
	for block := range m.blocks() {
		a, b, c, d := sumInNibbles(m.bitsets[block:], batch)
		own := (*[blockRows]C)(counters[block*blockRows:])
		for i, nibbles := range [...]uint64{a, b, c, d} {
			addBytes((*[8]C)(own[8*i:]), nibbles&lowNibbles, weight)
			addBytes((*[8]C)(own[8*i+32:]), nibbles>>4&lowNibbles, weight)
		}
	}
}

// sumInNibbles counts, for each of the 64 bits, how many of some words have it. a has bits 0, 4, 8 and so on, b has 1, 5, 9.
//
//go:noinline
func sumInNibbles(words []uint64, places []int) (a, b, c, d uint64) {
	const lowBits = 0x1111111111111111
	for _, at := range places {
		word := words[at]
		a += word & lowBits
		b += word >> 1 & lowBits
		c += word >> 2 & lowBits
		d += word >> 3 & lowBits
	}
	return a, b, c, d
}

// addBytes adds each byte of a word, times a weight, to its counter.
func addBytes[C counter](counters *[8]C, bytes uint64, weight C) {
	if unsafe.Sizeof(weight) == 1 {
		word := (*[8]byte)(unsafe.Pointer(counters))[:]
		binary.LittleEndian.PutUint64(word, binary.LittleEndian.Uint64(word)+bytes*uint64(weight))
		return
	}
	for i := range counters {
		counters[i] += C(uint8(bytes)) * weight
		bytes >>= 8
	}
}
