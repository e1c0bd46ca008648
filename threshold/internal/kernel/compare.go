package kernel

import (
	"cmp"
	"math/bits"

	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

// The methods here end a sum. Each marks the accepted positions in dst and returns their number.
//
// A count is above a limit when adding the limit's complement carries out of
// the top. From the lowest bit up, that carry is an OR with the count's bit
// where the limit has a zero, and an AND where it has a one.

// atLeast never computes the counts' bits: where the limit has a one, the carry
// takes two planes, and above the limit's top bit any number.
func (a *adder) atLeast(dst *simd.Plane, threshold int64) int {
	limit := threshold - 1
	width := bits.Len64(uint64(limit))
	for level := range width {
		a.reduce(level, 1+int(limit>>level&1)+max(1-level, 0))
	}
	a.steps = a.steps[:0]
	a.step(simd.OrWith, a.pop(0)) // the carry in
	for level := range width {
		switch x, y := a.pop(level), a.pop(level); {
		case limit>>level&1 == 0:
			a.step(simd.OrWith, x)
		case y != nil:
			a.steps = append(a.steps, simd.Step{Action: simd.Majority, X: x, Y: y})
		case x != nil:
			a.step(simd.AndWith, x)
		default:
			a.steps = a.steps[:0]
		}
	}
	for level := width; level < a.top; level++ {
		a.stepAll(simd.OrWith, level)
	}
	return a.fold(dst)
}

func (a *adder) odd(dst *simd.Plane) int {
	a.steps = a.steps[:0]
	a.stepAll(simd.XorWith, 0)
	return a.fold(dst)
}

// slice returns the bits of the counts, none of which is above highest. They
// are valid until the pool is next used.
func (a *adder) slice(highest int64) []*simd.Plane {
	width := bits.Len64(uint64(highest))
	for level := range width {
		a.reduce(level, 1)
	}
	a.bits = a.bits[:0]
	for level := range width {
		a.bits = append(a.bits, cmp.Or(a.pop(level), &simd.Zeros))
	}
	return a.bits
}

// atEdges accepts the counts that reach an odd number of the edges. It keeps the answer so far in dst.
func (a *adder) atEdges(dst *simd.Plane, planes []*simd.Plane, edges []int64) int {
	if len(planes) <= maxTableBits && len(edges) >= minTableEdges {
		return a.byTable(dst, planes, edges)
	}
	a.steps = a.steps[:0]
	for i, edge := range edges {
		if i > 0 {
			a.step(simd.MoveTo, dst)
		}
		limit := edge - 1
		for level := bits.TrailingZeros64(uint64(edge)); level < len(planes); level++ {
			if limit>>level&1 == 0 {
				a.step(simd.OrWith, planes[level])
			} else {
				a.step(simd.AndWith, planes[level])
			}
		}
		if i > 0 {
			a.step(simd.XorWith, dst)
		}
	}
	return a.fold(dst)
}

func (a *adder) step(action simd.Action, plane *simd.Plane) {
	if plane != nil {
		a.steps = append(a.steps, simd.Step{Action: action, X: plane})
	}
}

func (a *adder) stepAll(action simd.Action, level int) {
	for a.levels[level].n > 0 {
		a.step(action, a.pop(level))
	}
}

func (a *adder) fold(dst *simd.Plane) int {
	a.discard()
	return a.isa.Fold(dst, a.steps, a.window)
}
