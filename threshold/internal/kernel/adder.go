package kernel

import (
	"math/bits"

	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

// maxLevels is above the number of bits in any count: 16 of weight, and those of the number of inputs.
const maxLevels = 60

// summand is a plane of weight 2^level, so a weight costs one for each bit that it has set.
type summand struct {
	plane  *simd.Plane
	level  int
	pooled bool // whether it goes back to the pool once added
}

// adder sums any number of planes. As a level fills, carry-save adders replace
// its planes by fewer; a last pass tests the few that are left.
type adder struct {
	isa    simd.ISA
	pool   *planePool
	window simd.Window

	levels  [maxLevels]level
	top     int   // no level from here up has a plane
	highest int64 // the sum of the weights

	steps []simd.Step
	bits  []*simd.Plane
}

// level is a stack of planes.
type level struct {
	planes [9]*simd.Plane
	n      int
	pooled uint // a bit for each plane
}

func (a *adder) begin(w simd.Window) { a.window, a.highest = w, 0 }

func (a *adder) add(plane *simd.Plane, weight uint16) {
	for ; weight != 0; weight &= weight - 1 {
		a.addSummand(summand{plane: plane, level: bits.TrailingZeros16(weight)})
	}
}

func (a *adder) addSummand(s summand) {
	a.highest += 1 << s.level
	a.push(s)
}

func (a *adder) push(s summand) {
	l := &a.levels[s.level]
	if s.pooled {
		l.pooled |= 1 << l.n
	}
	l.planes[l.n], l.n, a.top = s.plane, l.n+1, max(a.top, s.level+1)
	if l.n == len(l.planes) {
		a.compress(s.level)
	}
}

// pop returns a plane that stays valid until the next pass has read it, or nil if there is none.
func (a *adder) pop(level int) *simd.Plane {
	l := &a.levels[level]
	if l.n == 0 {
		return nil
	}
	l.n--
	plane := l.planes[l.n]
	if l.planes[l.n] = nil; l.pooled>>l.n != 0 {
		l.pooled &^= 1 << l.n
		a.pool.put(plane)
	}
	return plane
}

// compress applies the largest shape that fits. Its outputs reuse the inputs that were pooled.
func (a *adder) compress(level int) {
	shape := simd.Three
	switch n, twos, fours := a.levels[level].n, a.levels[level+1].n, a.levels[level+2].n; {
	case n >= 9 && twos > 0 && fours > 0:
		shape = simd.NineOneOne
	case n >= 7:
		shape = simd.Seven
	case n >= 5 && twos > 0:
		shape = simd.FiveOne
	case n == 2:
		shape = simd.Two
	}
	lowest, above, n := shape.Size()
	var inputs [11]*simd.Plane
	var outputs [4]*simd.Plane
	for i := range lowest + above {
		inputs[i] = a.pop(level + max(i+1-lowest, 0))
	}
	a.isa.Compress(shape, a.pool.fill(outputs[:0], n), inputs[:lowest+above], a.window)
	for i, plane := range outputs[:n] {
		a.push(summand{plane, level + i, true})
	}
}

// reduce leaves no more than so many planes at a level.
func (a *adder) reduce(level, most int) {
	for a.levels[level].n > most {
		a.compress(level)
	}
}

// discard drops the planes that the test has no use for.
func (a *adder) discard() {
	for level := range a.top {
		for a.pop(level) != nil {
		}
	}
	a.top = 0
}
