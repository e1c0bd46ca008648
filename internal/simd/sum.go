package simd

import "math/bits"

const (
	// MaxLoad bounds a Sum: at each level, the inputs plus half the load of the level below.
	MaxLoad = 63
	// MaxBits bounds the width of a count.
	MaxBits = 56
)

// Sum is one pass that adds up planes position by position, and tests the
// counts. The vector versions keep the counts in registers, bit-sliced.
type Sum struct {
	// Inputs holds the planes of weight 1, then those of weight 2, 4 and so on.
	Inputs []*Plane
	// Levels holds the number of inputs of each weight. It is not empty.
	Levels []uint8
	// From and To bound the words to read and write. From is below To.
	From, To int
	// Bits receives the low bits of the counts: no more than the highest possible count has.
	Bits []*Plane
	// A position is accepted if its count reaches an odd number of the Edges,
	// none of which is above the highest possible count.
	Edges []int64
	// Odd accepts the odd counts instead.
	Odd bool
	// Accepted receives the accepted positions, unless it is nil.
	Accepted *Plane
}

// peakLoad returns the highest number that the pass holds at once, and panics
// rather than let the assembly overrun anything.
func (s *Sum) peakLoad() int {
	peak, load, inputs := 0, 0, 0
	for _, n := range s.Levels {
		load = load/2 + int(n)
		peak, inputs = max(peak, load), inputs+int(n)
	}
	width := len(s.Levels) - 1 + bits.Len(uint(load))
	if peak > MaxLoad || inputs != len(s.Inputs) || len(s.Levels) == 0 || width > MaxBits || len(s.Bits) > width ||
		s.From < 0 || s.From >= s.To || s.To > Words || (s.From|s.To)%Block != 0 {
		panic("simd: malformed Sum")
	}
	return peak
}

type block = [Block]uint64

func blockAt(p *Plane, word int) *block { return (*block)(p[word:]) }

func sumGo(s *Sum) (accepted int) {
	var counts [MaxBits + 3]block
	for at := s.From; at < s.To; at += Block {
		used := s.addBlock(counts[:], at)
		for i, plane := range s.Bits {
			*blockAt(plane, at) = counts[i]
		}
		if s.Accepted != nil {
			out := blockAt(s.Accepted, at)
			s.testBlock(out, used)
			accepted += countGo(out[:])
		}
		clear(used)
	}
	return accepted
}

// addBlock adds one block of each input to counts, and returns the bits that may be set.
func (s *Sum) addBlock(counts []block, at int) []block {
	var carry block
	var highest uint64
	inputs := s.Inputs
	for level, n := range s.Levels {
		for left := int(n); left > 0; {
			taken, above := 1, level
			switch {
			case left >= 8:
				taken, above = 8, level+3
				addEight((*[3]block)(counts[level:]), &carry, (*[8]*Plane)(inputs), at)
			case left >= 2:
				taken, above = 2, level+1
				addTwo(&counts[level], &carry, blockAt(inputs[0], at), blockAt(inputs[1], at))
			default:
				carry = *blockAt(inputs[0], at)
			}
			inputs, left, highest = inputs[taken:], left-taken, highest+uint64(taken)<<level
			ripple(counts[above:bits.Len64(highest)], &carry)
		}
	}
	return counts[:bits.Len64(highest)]
}

func (s *Sum) testBlock(out *block, counts []block) {
	*out = block{}
	if s.Odd {
		if len(counts) > 0 {
			*out = counts[0]
		}
		return
	}
	for _, edge := range s.Edges {
		low := bits.TrailingZeros64(uint64(edge))
		for i := 0; i < Block; i += 4 {
			const all = ^uint64(0)
			a, b, c, d := all, all, all, all
			for bit := low; bit < len(counts); bit++ {
				if p := (*[4]uint64)(counts[bit][i:]); edge>>(bit&63)&1 != 0 {
					a, b, c, d = a&p[0], b&p[1], c&p[2], d&p[3]
				} else {
					a, b, c, d = a|p[0], b|p[1], c|p[2], d|p[3]
				}
			}
			o := (*[4]uint64)(out[i:])
			o[0], o[1], o[2], o[3] = o[0]^a, o[1]^b, o[2]^c, o[3]^d
		}
	}
}

func fullAdd(s, x, y uint64) (sum, carry uint64) {
	y ^= x
	sum = s ^ y
	return sum, ((x ^ s) | y) ^ sum
}

func addTwo(ones, carry, x, y *block) {
	for i := range ones {
		ones[i], carry[i] = fullAdd(ones[i], x[i], y[i])
	}
}

// addEight goes by halves, so that each loop's pointers fit in registers.
func addEight(counts *[3]block, carry *block, in *[8]*Plane, at int) {
	var other block
	addFour((*[2]block)(counts[:]), carry, (*[4]*Plane)(in[:]), at)
	addFour((*[2]block)(counts[:]), &other, (*[4]*Plane)(in[4:]), at)
	addTwo(&counts[2], carry, carry, &other)
}

func addFour(counts *[2]block, carry *block, in *[4]*Plane, at int) {
	a, b, c, d := blockAt(in[0], at), blockAt(in[1], at), blockAt(in[2], at), blockAt(in[3], at)
	for i := range carry {
		ones, x := fullAdd(counts[0][i], a[i], b[i])
		ones, y := fullAdd(ones, c[i], d[i])
		counts[0][i] = ones
		counts[1][i], carry[i] = fullAdd(counts[1][i], x, y)
	}
}

func ripple(counts []block, carry *block) {
	for i := 0; i < Block; i += 4 {
		a, b, c, d := carry[i], carry[i+1], carry[i+2], carry[i+3]
		for bit := range counts {
			p := (*[4]uint64)(counts[bit][i:])
			p[0], a = p[0]^a, p[0]&a
			p[1], b = p[1]^b, p[1]&b
			p[2], c = p[2]^c, p[2]&c
			p[3], d = p[3]^d, p[3]&d
		}
	}
}
