package kernel

import (
	"math/bits"

	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

// maxLevels is above the number of bits in any count: 16 of weight, and those of the number of inputs.
const maxLevels = 60

// adder sums any number of planes. As a level fills, carry-save adders replace
// its planes by fewer; a last pass tests the few that are left.
type adder struct {
	isa    simd.ISA
	pool   *planePool
	window simd.Window
	// parityOnly says that nothing but the lowest bit of the counts will be asked for.
	parityOnly bool

	levels  [maxLevels]level
	top     int   // no level from here up has a plane
	highest int64 // the sum of the weights

	steps []simd.Step
	saved [maxTableBits]*simd.Plane
	bits  []*simd.Plane
}

// level is a stack of planes, with room on top for the other inputs of a shape.
type level struct {
	planes [16]*simd.Plane
	n      uint
	pooled uint // a bit for each plane
}

// fullLevel is the number of planes at which a level is compressed.
const fullLevel = 9

func (l *level) push(plane *simd.Plane, pooled uint) {
	l.planes[l.n%16], l.pooled, l.n = plane, l.pooled|pooled<<(l.n%16), l.n+1
}

func (l *level) pop() (plane *simd.Plane, pooled uint) {
	l.n--
	pooled, l.pooled = l.pooled>>(l.n%16), l.pooled&^(1<<(l.n%16))
	return l.planes[l.n%16], pooled
}

func (a *adder) begin(w simd.Window) { a.window, a.highest = w, 0 }

func (a *adder) add(plane *simd.Plane, weight uint16) {
	for ; weight != 0; weight &= weight - 1 {
		a.push(plane, bits.TrailingZeros16(weight), 0)
	}
}

// adopt adds a plane that goes back to the pool afterwards.
func (a *adder) adopt(plane *simd.Plane, level int) { a.push(plane, level, 1) }

func (a *adder) push(plane *simd.Plane, level int, pooled uint) {
	a.highest, a.top = a.highest+1<<(level&63), max(a.top, level+1)
	l := &a.levels[level]
	if l.push(plane, pooled); l.n == fullLevel {
		a.compress(level)
	}
}

// pop returns a plane that stays valid until the next pass has read it, or nil if there is none.
func (a *adder) pop(level int) *simd.Plane {
	if a.levels[level].n == 0 {
		return nil
	}
	plane, pooled := a.levels[level].pop()
	if pooled != 0 {
		a.pool.put(plane)
	}
	return plane
}

// compress applies the largest shape that fits. Its outputs reuse the inputs that were pooled.
func (a *adder) compress(at int) {
	if a.parityOnly {
		a.dropCarries(at)
		return
	}
	levels, shape := (*[4]level)(a.levels[at:]), simd.Three
	l := &levels[0]
	switch {
	case l.n >= 9 && levels[1].n > 0 && levels[2].n > 0:
		shape = simd.NineOneOne
	case l.n >= 7:
		shape = simd.Seven
	case l.n >= 5 && levels[1].n > 0:
		shape = simd.FiveOne
	case l.n == 2:
		shape = simd.Two
	}
	lowest, above, n := shape.Size()
	kept := l.n - uint(lowest)
	for i := range above {
		l.push(levels[1+i].pop())
	}
	inputs := l.planes[kept:l.n]
	for pooled := l.pooled >> (kept % 16); pooled != 0; pooled &= pooled - 1 {
		a.pool.put(inputs[bits.TrailingZeros(pooled)])
	}
	l.n, l.pooled, a.top = kept, l.pooled&(1<<(kept%16)-1), max(a.top, at+n)
	outputs := a.pool.take(n)
	a.isa.Compress(shape, outputs, inputs, a.window)
	for i, plane := range outputs {
		levels[i].push(plane, 1)
	}
	for i := n - 1; i > 0; i-- {
		if levels[i].n == fullLevel {
			a.compress(at + i)
		}
	}
}

// dropCarries replaces the planes of the lowest level by their XOR, and those of any other by nothing.
func (a *adder) dropCarries(level int) {
	a.steps = a.steps[:0]
	if a.stepAll(simd.XorWith, level); level == 0 {
		plane := a.pool.get()
		a.isa.Fold(plane, a.steps, a.window)
		a.levels[0].push(plane, 1)
	}
}

// reduce leaves no more than so many planes at a level.
func (a *adder) reduce(level, most int) {
	for int(a.levels[level].n) > most {
		a.compress(level)
	}
}

// discard drops the planes that the test has no use for.
func (a *adder) discard() {
	for level := range a.top {
		for a.levels[level].n > 0 {
			a.pop(level)
		}
	}
	a.top = 0
}

// release forgets the inputs.
func (a *adder) release() {
	for i := range weightBits {
		if a.levels[i].planes[0] != nil {
			a.levels[i] = level{}
		}
	}
}
