//go:build !purego

package simd

import "golang.org/x/sys/cpu"

// supported asks AVX-512 for its population count too, which leaves out the early
// processors that slow down on 512-bit instructions.
func supported() []ISA {
	switch x := &cpu.X86; {
	case !x.HasAVX2 || !x.HasPOPCNT || !x.HasBMI1 || !x.HasBMI2:
		return []ISA{Go}
	case x.HasAVX512F && x.HasAVX512BW && x.HasAVX512DQ && x.HasAVX512VPOPCNTDQ:
		return []ISA{Go, AVX2, AVX512}
	}
	return []ISA{Go, AVX2}
}

func (isa ISA) sum(s *Sum, start *[MaxWidth]uint64, from, to int) int {
	switch isa {
	case AVX512:
		return sumAVX512(s, start, from, to)
	case AVX2:
		return sumAVX2(s, start, from, to)
	}
	return sumGo(s, start, from, to)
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

func (isa ISA) addCarries(plane *Plane, c *Carries) {
	if isa == Go {
		addCarriesGo(plane, c)
	} else {
		addCarriesBMI(plane, c)
	}
}

func (isa ISA) addPacked(plane *Plane, inputs []*Packed, c *Carries) int {
	if isa == Go {
		return addPackedGo(plane, inputs, c)
	}
	return addPackedBMI(plane, inputs, c)
}

func (isa ISA) addSelected(plane *Plane, inputs []*Packed, s *Selection, c *Carries) int {
	if isa == Go {
		return addSelectedGo(plane, inputs, s, c)
	}
	return addSelectedBMI(plane, inputs, s, c)
}

func (isa ISA) wipe(words []uint64) {
	switch isa {
	case AVX512:
		wipeAVX512(words)
	case AVX2:
		wipeAVX2(words)
	default:
		clear(words)
	}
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

func (isa ISA) spread(dst *Plane, marks *Summary, from, to int) {
	switch isa {
	case AVX512:
		spreadAVX512(dst, marks, from, to)
	case AVX2:
		spreadAVX2(dst, marks, from, to)
	default:
		spreadGo(dst, marks, from, to)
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
