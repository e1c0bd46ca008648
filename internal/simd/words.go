package simd

import (
	"encoding/binary"
	"math/bits"
)

// Op is a bitwise operation on two words.
type Op uint8

// The operations. AndNot keeps the bits of its first operand that its second lacks.
const (
	And Op = iota
	Or
	Xor
	AndNot
)

// Counters is one byte for each position of a Plane.
type Counters = [Words * 64]uint8

// Combine sets dst, which may be x or y, to "x op y", and reports whether any bit is set.
func (isa ISA) Combine(op Op, dst, x, y []uint64) bool {
	return hasBlocks(len(dst)) && isa.combine(op, dst, x[:len(dst)], y[:len(dst)])
}

// Wipe is clear, without the string instruction that some processors are slow to start.
func (isa ISA) Wipe(words []uint64) {
	if hasBlocks(len(words)) {
		isa.wipe(words)
	}
}

// Count returns the number of set bits.
func (isa ISA) Count(words []uint64) int {
	if !hasBlocks(len(words)) {
		return 0
	}
	return isa.count(words)
}

// Summarize marks the words that are not zero.
func (isa ISA) Summarize(dst *Summary, words *Plane) { isa.summarize(dst, words) }

// Spread fills each word of a window with its mark.
func (isa ISA) Spread(dst *Plane, marks *Summary, w Window) {
	w.check()
	isa.spread(dst, marks, w.From, w.To)
}

// Slice moves the counters under the window into one to eight planes, from
// the lowest bit up, and leaves those counters zero.
func (isa ISA) Slice(planes []*Plane, counters *Counters, w Window) {
	if len(planes) == 0 || len(planes) > 8 {
		panic("simd: a counter has one to eight bits")
	}
	w.check()
	isa.slice(planes, counters, w.From, w.To)
}

func hasBlocks(words int) bool {
	if words%Block != 0 {
		panic("simd: length is not a whole number of blocks")
	}
	return words > 0
}

func combineGo(op Op, dst, x, y []uint64) bool {
	var seen uint64
	x, y = x[:len(dst)], y[:len(dst)]
	switch op {
	case And:
		for i := range dst {
			dst[i] = x[i] & y[i]
			seen |= dst[i]
		}
	case Or:
		for i := range dst {
			dst[i] = x[i] | y[i]
			seen |= dst[i]
		}
	case Xor:
		for i := range dst {
			dst[i] = x[i] ^ y[i]
			seen |= dst[i]
		}
	case AndNot:
		for i := range dst {
			dst[i] = x[i] &^ y[i]
			seen |= dst[i]
		}
	}
	return seen != 0
}

func countGo(words []uint64) (n int) {
	for ; len(words) >= 4; words = words[4:] {
		n += bits.OnesCount64(words[0]) + bits.OnesCount64(words[1]) + bits.OnesCount64(words[2]) + bits.OnesCount64(words[3])
	}
	return n
}

func summarizeGo(dst *Summary, words *Plane) {
	for i := range dst {
		var marks uint64
		for _, w := range (*[64]uint64)(words[i*64:]) {
			marks = marks>>1 | (w|-w)&(1<<63)
		}
		dst[i] = marks
	}
}

func spreadGo(dst *Plane, marks *Summary, from, to int) {
	for word := uint(from); word < uint(to); word++ {
		dst[word%Words] = -(marks[word%Words/64] >> (word % 64) & 1)
	}
}

func sliceGo(planes []*Plane, counters *Counters, from, to int) {
	// The product gathers the lowest bit of each byte in the top byte.
	const lowBits, gather = 0x0101010101010101, 0x0102040810204080
	for word := from; word < to; word++ {
		bytes := (*[64]uint8)(counters[word*64:])
		for bit, plane := range planes {
			var w uint64
			for i := 0; i <= 56; i += 8 {
				w = w>>8 | (binary.LittleEndian.Uint64(bytes[i:])>>(bit&7)&lowBits*gather)&(0xff<<56)
			}
			plane[word] = w
		}
		*bytes = [64]uint8{}
	}
}
