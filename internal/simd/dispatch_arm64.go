//go:build !purego

package simd

// supported asks nothing, since Go itself needs NEON on arm64.
func supported() []ISA { return []ISA{Go, NEON} }

func (isa ISA) sum(s *Sum, start *[MaxWidth]uint64, from, to int) int {
	if isa == NEON {
		return sumNEON(s, start, from, to)
	}
	return sumGo(s, start, from, to)
}

func (isa ISA) fold(dst *Plane, steps []Step, from, to int) int {
	if isa == NEON {
		return foldNEON(dst, steps, from, to)
	}
	return foldGo(dst, steps, from, to)
}

func (isa ISA) combine(op Op, dst, x, y []uint64) bool {
	if isa == NEON {
		return combineNEON(op, dst, x, y)
	}
	return combineGo(op, dst, x, y)
}

func (isa ISA) count(words []uint64) int {
	if isa == NEON {
		return countNEON(words)
	}
	return countGo(words)
}

func (isa ISA) summarize(dst *Summary, words *Plane) {
	if isa == NEON {
		summarizeNEON(dst, words)
	} else {
		summarizeGo(dst, words)
	}
}

func (isa ISA) spread(dst *Plane, marks *Summary, from, to int) {
	if isa == NEON {
		spreadNEON(dst, marks, from, to)
	} else {
		spreadGo(dst, marks, from, to)
	}
}

func (isa ISA) slice(planes []*Plane, counters *Counters, from, to int) {
	if isa == NEON {
		sliceNEON(planes, counters, from, to)
	} else {
		sliceGo(planes, counters, from, to)
	}
}

// The rest stay in Go. The runtime's clear is assembly already, and the loops
// with carries go to scattered words, which NEON cannot load or store together.

func (ISA) wipe(words []uint64)                                  { clear(words) }
func (ISA) addCarries(p *Plane, c *Carries)                      { addCarriesGo(p, c) }
func (ISA) addPacked(p *Plane, inputs []*Packed, c *Carries) int { return addPackedGo(p, inputs, c) }

func (ISA) addSelected(p *Plane, inputs []*Packed, s *Selection, c *Carries) int {
	return addSelectedGo(p, inputs, s, c)
}
