package simd

import (
	"math/bits"
	"unsafe"
)

// Packed is the head of a sparse plane, which lists its words that are not zero. Around it lie:
//
//	whole    Summary    words of all ones that are not listed, if there are any
//	ranks    [16]uint8  the number of words listed before each 64, with a summary
//	summary  Summary    the listed words, unless there is only one
//	Packed
//	bits     [n]uint64
//	places   [n]uint16  ascending
//	         the owner's bytes
type Packed struct{ n int64 }

const (
	// MaxPacked is the most words that can be listed.
	MaxPacked = 256
	// minSummarized spares the many inputs of a single word the memory of a summary.
	minSummarized = 2

	summaryOffset = -summaryBytes
	ranksOffset   = summaryOffset - len(Summary{})
	wholeOffset   = ranksOffset - summaryBytes
)

// Packer collects the words of a Packed, in ascending order. The zero value is ready.
type Packer struct {
	n      int
	bits   [MaxPacked]uint64
	places [MaxPacked]uint16
	whole  Summary
	long   bool
}

// Add sets some bits in a word.
func (p *Packer) Add(word uint16, bits uint64) {
	if p.n == 0 || p.places[p.n-1] != word {
		p.places[p.n] = word % Words
		p.n++
	}
	p.bits[p.n-1] |= bits
}

// AddWhole sets every bit in the words from first to last, without listing them.
func (p *Packer) AddWhole(first, last uint16) {
	p.whole.MarkRange(uint(first), uint(last))
	p.long = true
}

// Len returns the number of words listed.
func (p *Packer) Len() int { return p.n }

// Summarized reports whether the Packed gets a summary.
func (p *Packer) Summarized() bool { return p.n >= minSummarized || p.long }

// Pack returns the words, of which at least one is listed, with room for so many bytes of the owner's.
func (p *Packer) Pack(ownBytes int) *Packed {
	packed := newPacked(p.n, bytesBefore(p.Summarized(), p.long), ownBytes)
	copy(packed.Bits(), p.bits[:])
	copy(packed.Places(), p.places[:])
	if p.Summarized() {
		packed.summarize()
	}
	if p.long {
		*packed.Whole() = p.whole
	}
	return packed
}

// PackPositions is a Packer for one to MaxPacked ascending positions, and is quicker for few. It has a summary unless it lists one word.
func PackPositions(positions []uint16, ownBytes int) *Packed {
	n := 1
	for i := 1; i < len(positions); i++ {
		n += startsWord(positions[i-1], positions[i])
	}
	packed := newPacked(n, bytesBefore(n >= minSummarized, false), ownBytes)
	bits, places := packed.Bits(), packed.Places()
	at, previous := 0, positions[0]
	for _, position := range positions {
		at += startsWord(previous, position)
		bits[at] |= 1 << (position % 64)
		places[at], previous = position/64, position
	}
	if n >= minSummarized {
		packed.summarize()
	}
	return packed
}

// PackFirstWord is PackPositions for the positions below 64 whose bits are set.
func PackFirstWord(word uint64, ownBytes int) *Packed {
	packed := newPacked(1, 0, ownBytes)
	packed.Bits()[0] = word
	return packed
}

// startsWord returns 1 if two positions lie in different words, and else 0.
func startsWord(previous, position uint16) int {
	if previous^position >= 64 {
		return 1
	}
	return 0
}

func newPacked(n, before, ownBytes int) *Packed {
	memory := make([]uint64, (before+packedBytes(n)+ownBytes+7)/8)
	packed := (*Packed)(unsafe.Pointer(&memory[before/8]))
	packed.n = int64(n)
	return packed
}

// Bytes returns the size of all but the owner's bytes.
func (p *Packed) Bytes(summarized, long bool) int { return PackedBytes(int(p.n), summarized, long) }

// PackedBytes is Packed.Bytes for so many words.
func PackedBytes(words int, summarized, long bool) int {
	return bytesBefore(summarized, long) + packedBytes(words)
}

func bytesBefore(summarized, long bool) int {
	switch {
	case long:
		return -wholeOffset
	case summarized:
		return -ranksOffset
	}
	return 0
}

func packedBytes(n int) int { return 8 + 10*n }

func (p *Packed) summarize() {
	summary, ranks, rank := p.Summary(), p.ranks(), 0
	for _, word := range p.Places() {
		summary.Mark(uint(word))
	}
	for i, marks := range summary {
		ranks[i], rank = uint8(rank), rank+bits.OnesCount64(marks)
	}
}

func (p *Packed) at(offset int) unsafe.Pointer { return unsafe.Add(unsafe.Pointer(p), offset) }

// View is a way to read a Packed as a plane.
type View int

// The views. A summary has only its SummaryWindow.
const (
	AsBitset  View = 0 // for a bitset that stands in the place of a Packed
	AsSummary View = summaryOffset
	AsWhole   View = View(wholeOffset)
)

// Plane returns a view.
//
//go:nocheckptr
func (p *Packed) Plane(v View) *Plane { return (*Plane)(p.at(int(v))) }

// Bits returns the listed words.
func (p *Packed) Bits() []uint64 { return unsafe.Slice((*uint64)(p.at(8)), p.n) }

// Places returns where each listed word lies in a plane.
func (p *Packed) Places() []uint16 { return unsafe.Slice((*uint16)(p.at(8+8*int(p.n))), p.n) }

// Own returns the address of the owner's bytes.
func (p *Packed) Own() unsafe.Pointer { return p.OwnAfter(int(p.n)) }

// OwnAfter is Own for a caller that knows the number of listed words, and spares it a cache miss.
func (p *Packed) OwnAfter(words int) unsafe.Pointer { return p.at(packedBytes(words)) }

// Summary exists only if the Packer said so.
func (p *Packed) Summary() *Summary { return (*Summary)(p.at(summaryOffset)) }

// Whole exists only if the Packer was given whole words.
func (p *Packed) Whole() *Summary { return (*Summary)(p.at(wholeOffset)) }

func (p *Packed) ranks() *[len(Summary{})]uint8 { return (*[len(Summary{})]uint8)(p.at(ranksOffset)) }
