//go:build !amd64 || purego

package simd

func best() ISA { return Go }

func (ISA) compress(shape Shape, outputs, inputs []*Plane, from, to int) {
	compressGo(shape, outputs, inputs, from, to)
}

func (ISA) fold(dst *Plane, steps []Step, from, to int) int { return foldGo(dst, steps, from, to) }

func (ISA) addPositions(p *Plane, positions []uint16, c *Carries) { addPositionsGo(p, positions, c) }

func (ISA) addRunEnds(p *Plane, runs []span, c *Carries) bool { return addRunEndsGo(p, runs, c) }

func (ISA) combine(op Op, dst, x, y []uint64) bool           { return combineGo(op, dst, x, y) }
func (ISA) count(words []uint64) int                         { return countGo(words) }
func (ISA) summarize(dst *Summary, words *Plane)             { summarizeGo(dst, words) }
func (ISA) spread(dst, src []uint64, bit int)                { spreadGo(dst, src, bit) }
func (ISA) slice(planes []*Plane, c *Counters, from, to int) { sliceGo(planes, c, from, to) }
