//go:build !purego

package simd

import "golang.org/x/sys/cpu"

// best asks AVX-512 for its population count too, which leaves out the early
// processors that slow down on 512-bit instructions.
func best() ISA {
	switch x := &cpu.X86; {
	case !x.HasAVX2 || !x.HasPOPCNT || !x.HasBMI1 || !x.HasBMI2:
		return Go
	case x.HasAVX512F && x.HasAVX512BW && x.HasAVX512DQ && x.HasAVX512VPOPCNTDQ:
		return AVX512
	}
	return AVX2
}

func (isa ISA) compress(shape Shape, outputs, inputs []*Plane, from, to int) {
	switch isa {
	case AVX512:
		compressAVX512(shape, outputs, inputs, from, to)
	case AVX2:
		compressAVX2(shape, outputs, inputs, from, to)
	default:
		compressGo(shape, outputs, inputs, from, to)
	}
}

func (isa ISA) fold(dst *Plane, steps []Step, from, to int) int {
	switch isa {
	case AVX512:
		return foldAVX512(dst, steps, from, to)
	case AVX2:
		return foldAVX2(dst, steps, from, to)
	}
	return foldGo(dst, steps, from, to)
}

func (isa ISA) addPositions(plane *Plane, positions []uint16, c *Carries) {
	if isa == Go {
		addPositionsGo(plane, positions, c)
	} else {
		addPositionsBMI(plane, positions, c)
	}
}

func (isa ISA) addRunEnds(plane *Plane, runs []span, c *Carries) bool {
	if isa == Go {
		return addRunEndsGo(plane, runs, c)
	}
	return addRunEndsBMI(plane, runs, c)
}

func (isa ISA) combine(op Op, dst, x, y []uint64) bool {
	switch isa {
	case AVX512:
		return combineAVX512(op, dst, x, y)
	case AVX2:
		return combineAVX2(op, dst, x, y)
	}
	return combineGo(op, dst, x, y)
}

func (isa ISA) count(words []uint64) int {
	switch isa {
	case AVX512:
		return countAVX512(words)
	case AVX2:
		return countAVX2(words)
	}
	return countGo(words)
}

func (isa ISA) summarize(dst *Summary, words *Plane) {
	switch isa {
	case AVX512:
		summarizeAVX512(dst, words)
	case AVX2:
		summarizeAVX2(dst, words)
	default:
		summarizeGo(dst, words)
	}
}

func (isa ISA) spread(dst, src []uint64, bit int) {
	switch isa {
	case AVX512:
		spreadAVX512(dst, src, bit)
	case AVX2:
		spreadAVX2(dst, src, bit)
	default:
		spreadGo(dst, src, bit)
	}
}

func (isa ISA) slice(planes []*Plane, counters *Counters, from, to int) {
	switch isa {
	case AVX512:
		sliceAVX512(planes, counters, from, to)
	case AVX2:
		sliceAVX2(planes, counters, from, to)
	default:
		sliceGo(planes, counters, from, to)
	}
}
