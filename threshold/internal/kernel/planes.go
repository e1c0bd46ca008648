package kernel

import "github.com/sqlite-quorum/sqlite-quorum/internal/simd"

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

// grow spaces planes so that their words fall in other cache sets than the same
// words of each other and of the inputs, which all start on a page.
func (p *planePool) grow() {
	const planes, gap = 7, 72
	slab := make([]uint64, planes*(gap+simd.Words))
	for ; len(slab) > 0; slab = slab[gap+simd.Words:] {
		p.put((*simd.Plane)(slab[gap:]))
	}
}

func (p *planePool) put(plane *simd.Plane) { p.free = append(p.free, plane) }
