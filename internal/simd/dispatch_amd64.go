//go:build !purego

package simd

import "golang.org/x/sys/cpu"

// best asks AVX-512 for its population count too, which leaves out the early
// processors that slow down on 512-bit instructions.
func best() ISA {
	switch x := &cpu.X86; {
	case !x.HasAVX2 || !x.HasPOPCNT:
		return Go
	case x.HasAVX512F && x.HasAVX512BW && x.HasAVX512DQ && x.HasAVX512VPOPCNTDQ:
		return AVX512
	}
	return AVX2
}

func (isa ISA) sum(s *Sum, peakLoad int) int {
	switch narrow := peakLoad < 1<<4; {
	case isa == AVX512 && narrow:
		return sum4AVX512(s)
	case isa == AVX512:
		return sum6AVX512(s)
	case isa == AVX2 && narrow:
		return sum4AVX2(s)
	case isa == AVX2:
		return sum6AVX2(s)
	}
	return sumGo(s)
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
