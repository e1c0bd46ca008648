package kernel

import (
	"iter"
	"math/bits"

	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

// planePool hands out planes with any contents.
type planePool struct{ free []*simd.Plane }

func (p *planePool) get() *simd.Plane { return p.take(1)[0] }

// take returns a few planes, in a slice that is valid until the next put.
func (p *planePool) take(n int) []*simd.Plane {
	if len(p.free) < n {
		p.grow()
	}
	left := len(p.free) - n
	planes := p.free[left:]
	p.free = p.free[:left]
	return planes
}

// grow spaces planes so that their words fall in other cache sets than the same words of each other.
func (p *planePool) grow() {
	const planes, gap = 7, 72
	slab := make([]uint64, planes*(gap+simd.Words))
	for ; len(slab) > 0; slab = slab[gap+simd.Words:] {
		p.put((*simd.Plane)(slab[gap:]))
	}
}

func (p *planePool) put(plane *simd.Plane) { p.free = append(p.free, plane) }

// summand is a plane of weight 2^level. One that is pooled goes back to the pool once it is added.
type summand struct {
	plane  *simd.Plane
	level  int
	pooled bool
}

// eachBit yields the positions of the set bits, from the lowest.
func eachBit[T uint16 | uint64](mask T) iter.Seq[int] {
	return func(yield func(int) bool) {
		for rest := uint64(mask); rest != 0 && yield(bits.TrailingZeros64(rest)); {
			rest &= rest - 1
		}
	}
}
