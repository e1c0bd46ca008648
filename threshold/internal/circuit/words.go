package circuit

import (
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
)

// stride is the words in one step of a gate's loop. Every block is a multiple of it.
const stride = 8

// combine applies a gate to a block. It returns false if an AND left nothing: on sparse inputs most
// carries are empty, and the gates that read them then fold away.
func combine(op Op, dst, a, b []uint64) (mayHaveOnes bool) {
	switch op {
	case And:
		andWords(dst, a, b)
		return HasOnes(dst)
	case Or:
		orWords(dst, a, b)
	case Xor:
		xorWords(dst, a, b)
	default:
		andNotWords(dst, a, b)
	}
	return true
}

// HasOnes reports whether any bit is set.
func HasOnes(words []uint64) bool {
	for ; len(words) >= stride; words = words[stride:] {
		if w := step(words, 0); w[0]|w[1]|w[2]|w[3]|w[4]|w[5]|w[6]|w[7] != 0 {
			return true
		}
	}
	return slices.ContainsFunc(words, func(w uint64) bool { return w != 0 })
}

func step(words []uint64, i int) *[stride]uint64 { return (*[stride]uint64)(words[i : i+stride]) }

func andWords(dst, a, b []uint64) {
	for i := 0; i < len(dst); i += stride {
		d, x, y := step(dst, i), step(a, i), step(b, i)
		d[0], d[1], d[2], d[3] = x[0]&y[0], x[1]&y[1], x[2]&y[2], x[3]&y[3]
		d[4], d[5], d[6], d[7] = x[4]&y[4], x[5]&y[5], x[6]&y[6], x[7]&y[7]
	}
}

func orWords(dst, a, b []uint64) {
	for i := 0; i < len(dst); i += stride {
		d, x, y := step(dst, i), step(a, i), step(b, i)
		d[0], d[1], d[2], d[3] = x[0]|y[0], x[1]|y[1], x[2]|y[2], x[3]|y[3]
		d[4], d[5], d[6], d[7] = x[4]|y[4], x[5]|y[5], x[6]|y[6], x[7]|y[7]
	}
}

func xorWords(dst, a, b []uint64) {
	for i := 0; i < len(dst); i += stride {
		d, x, y := step(dst, i), step(a, i), step(b, i)
		d[0], d[1], d[2], d[3] = x[0]^y[0], x[1]^y[1], x[2]^y[2], x[3]^y[3]
		d[4], d[5], d[6], d[7] = x[4]^y[4], x[5]^y[5], x[6]^y[6], x[7]^y[7]
	}
}

func andNotWords(dst, a, b []uint64) {
	for i := 0; i < len(dst); i += stride {
		d, x, y := step(dst, i), step(a, i), step(b, i)
		d[0], d[1], d[2], d[3] = x[0]&^y[0], x[1]&^y[1], x[2]&^y[2], x[3]&^y[3]
		d[4], d[5], d[6], d[7] = x[4]&^y[4], x[5]&^y[5], x[6]&^y[6], x[7]&^y[7]
	}
}

// unpack writes the part of an array or run container that starts at word from, and reports whether it has ids.
func unpack(words []uint64, from int, c *idset.Chunk) (hasOnes bool) {
	clear(words)
	start, size := 64*from, 64*len(words)
	lows := c.Array()
	skipped, _ := slices.BinarySearch(lows, uint16(start))
	for _, low := range lows[skipped:] {
		bit := uint(int(low) - start)
		if bit >= uint(size) {
			break
		}
		words[bit/64] |= 1 << (bit % 64)
		hasOnes = true
	}
	for _, r := range c.Runs() {
		if first, last := max(int(r.First)-start, 0), min(int(r.Last)-start, size-1); first <= last {
			setBits(words, uint(first), uint(last))
			hasOnes = true
		}
	}
	return hasOnes
}

func setBits(words []uint64, first, last uint) {
	mask := ^uint64(0) << (first % 64)
	for i := first / 64; i < last/64; i++ {
		words[i] |= mask
		mask = ^uint64(0)
	}
	words[last/64] |= mask & (^uint64(0) >> (63 - last%64))
}
