package kernel

import "github.com/sqlite-quorum/sqlite-quorum/internal/simd"

// planePool hands out planes with any contents.
type planePool struct{ free []*simd.Plane }

func (p *planePool) get() *simd.Plane {
	if len(p.free) == 0 {
		p.grow()
	}
	last := len(p.free) - 1
	plane := p.free[last]
	p.free = p.free[:last]
	return plane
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

// fill appends n planes to dst.
func (p *planePool) fill(dst []*simd.Plane, n int) []*simd.Plane {
	for range n {
		dst = append(dst, p.get())
	}
	return dst
}

func (p *planePool) put(planes ...*simd.Plane) {
	for _, plane := range planes {
		p.free = append(p.free, plane)
	}
}
