package kernel

import (
	"math/bits"

	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

// The methods here end a sum. Each marks the accepted positions in dst and returns their number.

// maxDirectThreshold is the highest that atLeast finds without the counts' bits.
const maxDirectThreshold = 1 << simd.MaxWidth

// atLeast starts counters so near their end that they overflow at the threshold.
func (a *adder) atLeast(dst *simd.Plane, threshold int64) int {
	a.steps = a.steps[:0]
	switch {
	case threshold == 1:
		return a.foldAll(dst, simd.OrWith)
	case threshold == a.highest && a.highest == int64(a.levels[0].n):
		a.step(simd.OrWith, a.levels[0].planes[0])
		return a.foldAll(dst, simd.AndWith)
	case threshold > maxDirectThreshold:
		return a.atEdges(dst, a.slice(max(a.highest, threshold)), []int64{threshold})
	}
	return a.overflow(dst, threshold, max(bits.Len64(uint64(threshold-1)), simd.MinWidth), false)
}

// fitsExcess reports whether one pass can hold both a threshold and the most by which a count exceeds it.
func fitsExcess(threshold, highest int64) bool {
	return threshold <= maxDirectThreshold && highest-threshold < maxDirectThreshold || threshold == highest
}

// excess is atLeast that also returns the bits of each accepted count less the
// threshold: what its counter holds after it overflows. They are valid until the next sum ends.
func (a *adder) excess(dst *simd.Plane, threshold, highest int64) (number int, planes []*simd.Plane) {
	if threshold == highest {
		return a.atLeast(dst, threshold), nil
	}
	needed := bits.Len64(uint64(highest - threshold))
	width := max(needed, bits.Len64(uint64(threshold-1)), simd.MinWidth)
	number = a.overflow(dst, threshold, width, true)
	return number, a.sum.Bits[:needed]
}

// overflow adds every level in one pass, with counters of so many bits.
func (a *adder) overflow(dst *simd.Plane, threshold int64, width int, keepBits bool) int {
	for at := 1; at < min(width, a.top); at++ {
		if a.levels[at].n > maxJoining {
			a.compress(at)
		}
	}
	s := &a.sum
	s.Ones, s.Width, s.Start = a.take(0), width, 1<<width-int(threshold)
	s.Bits, s.Overflow, s.OnlyOverflowed = s.Bits[:0], dst, true
	if keepBits {
		s.Bits = append(s.Bits, a.saved[:width]...)
	}
	a.join((1<<(a.top&63)-1)&^1, 0)
	a.top = 0
	return a.isa.Add(s, a.window)
}

func (a *adder) foldAll(dst *simd.Plane, action simd.Action) int {
	for at := range a.top {
		a.stepAll(action, at)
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
	for at := range width {
		if a.levels[at].n > 1 {
			a.compress(at)
		}
	}
	a.bits = a.bits[:0]
	for at := range width {
		a.bits = append(a.bits, &simd.Zeros)
		copy(a.bits[at:], a.take(at))
	}
	return a.bits
}

// atEdges accepts the counts that reach an odd number of the edges. It keeps the answer so far in dst.
//
// A count is above a limit when adding the limit's complement carries out of
// the top. From the lowest bit up, that carry is an OR with the count's bit
// where the limit has a zero, and an AND where it has a one.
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

func (a *adder) stepAll(action simd.Action, at int) {
	for _, plane := range a.take(at) {
		a.step(action, plane)
	}
}

func (a *adder) fold(dst *simd.Plane) int {
	a.discard()
	return a.isa.Fold(dst, a.steps, a.window)
}
