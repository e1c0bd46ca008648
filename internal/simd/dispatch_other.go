//go:build !(amd64 || arm64) || purego

package simd

func supported() []ISA { return []ISA{Go} }

func (ISA) sum(s *Sum, start *[MaxWidth]uint64, from, to int) int { return sumGo(s, start, from, to) }

func (ISA) fold(dst *Plane, steps []Step, from, to int) int { return foldGo(dst, steps, from, to) }

func (ISA) addCarries(p *Plane, c *Carries)                      { addCarriesGo(p, c) }
func (ISA) addPacked(p *Plane, inputs []*Packed, c *Carries) int { return addPackedGo(p, inputs, c) }

func (ISA) addSelected(p *Plane, inputs []*Packed, s *Selection, c *Carries) int {
	return addSelectedGo(p, inputs, s, c)
}

func (ISA) wipe(words []uint64)                              { clear(words) }
func (ISA) combine(op Op, dst, x, y []uint64) bool           { return combineGo(op, dst, x, y) }
func (ISA) count(words []uint64) int                         { return countGo(words) }
func (ISA) summarize(dst *Summary, words *Plane)             { summarizeGo(dst, words) }
func (ISA) spread(dst *Plane, marks *Summary, from, to int)  { spreadGo(dst, marks, from, to) }
func (ISA) slice(planes []*Plane, c *Counters, from, to int) { sliceGo(planes, c, from, to) }
