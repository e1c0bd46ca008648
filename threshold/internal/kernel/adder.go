package kernel

import (
	"math/bits"

	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

// adder sums any number of planes. A plane at level b weighs 2^b, so a weight
// costs one plane for each bit that it has set. A level with too many planes
// for one pass is replaced by the bits of their sum.
type adder struct {
	isa    simd.ISA
	pool   *planePool
	window window
	levels [simd.MaxBits]struct {
		planes []*simd.Plane
		owned  []*simd.Plane // those that go back to the pool once added
	}
	top int // no level from here up has a plane
	sum simd.Sum
}

// test is a symmetric function as a pass takes it: parity, or the counts at which it changes.
type test struct {
	edges []int64
	odd   bool
}

func (a *adder) begin(w window) { a.window = w }

func (a *adder) add(plane *simd.Plane, weight uint16) {
	for ; weight != 0; weight &= weight - 1 {
		a.push(plane, bits.TrailingZeros16(weight))
	}
}

func (a *adder) push(plane *simd.Plane, level int) {
	l := &a.levels[level]
	if len(l.planes) == simd.MaxLoad {
		a.reduce(level)
	}
	l.planes, a.top = append(l.planes, plane), max(a.top, level+1)
}

// adopt is push for a plane from the pool, which the caller gives up.
func (a *adder) adopt(plane *simd.Plane, level int) {
	a.push(plane, level)
	a.levels[level].owned = append(a.levels[level].owned, plane)
}

func (a *adder) reduce(level int) {
	var buffer [6]*simd.Plane
	planes := a.levels[level].planes
	sum := simd.Sum{
		Inputs: planes, Levels: []uint8{uint8(len(planes))}, From: a.window.from, To: a.window.to,
		Bits: a.pool.fill(buffer[:0], bits.Len(uint(len(planes)))),
	}
	a.isa.Run(&sum)
	a.empty(level)
	for i, plane := range sum.Bits {
		a.adopt(plane, level+i)
	}
}

func (a *adder) empty(level int) {
	l := &a.levels[level]
	a.pool.put(l.owned...)
	l.planes, l.owned = l.planes[:0], l.owned[:0]
}

// highest returns a bound on the counts, which finish never lowers.
func (a *adder) highest() (total int64) {
	for level := range a.top {
		total += int64(len(a.levels[level].planes)) << level
	}
	return total
}

// finish marks the counts that pass the test, and returns their number. It
// also returns the counts' low bits, as many as width, in planes from the pool.
func (a *adder) finish(t test, accepted *simd.Plane, width int) (int, []*simd.Plane) {
	s := &a.sum
	s.Inputs, s.Levels = s.Inputs[:0], s.Levels[:0]
	for level, load := 0, 0; level < max(a.top, 1); level++ {
		l := &a.levels[level]
		if load/2+len(l.planes) > simd.MaxLoad {
			a.reduce(level)
		}
		load = load/2 + len(l.planes)
		s.Inputs, s.Levels = append(s.Inputs, l.planes...), append(s.Levels, uint8(len(l.planes)))
	}
	s.From, s.To, s.Edges, s.Odd, s.Accepted = a.window.from, a.window.to, t.edges, t.odd, accepted
	s.Bits = a.pool.fill(s.Bits[:0], width)
	number := a.isa.Run(s)
	a.discard()
	return number, s.Bits
}

func (a *adder) discard() {
	for level := range a.top {
		a.empty(level)
	}
	a.top = 0
}
