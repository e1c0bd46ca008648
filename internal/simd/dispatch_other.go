//go:build !amd64 || purego

package simd

func best() ISA { return Go }

func (ISA) sum(s *Sum, _ int) int                            { return sumGo(s) }
func (ISA) combine(op Op, dst, x, y []uint64) bool           { return combineGo(op, dst, x, y) }
func (ISA) count(words []uint64) int                         { return countGo(words) }
func (ISA) summarize(dst *Summary, words *Plane)             { summarizeGo(dst, words) }
func (ISA) spread(dst, src []uint64, bit int)                { spreadGo(dst, src, bit) }
func (ISA) slice(planes []*Plane, c *Counters, from, to int) { sliceGo(planes, c, from, to) }
