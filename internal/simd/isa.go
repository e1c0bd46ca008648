// Package simd holds the loops over 64-bit words that the speed of counting
// rests on, each in portable Go, AVX2 and AVX-512. The assembly is written by
// the program in gen, which is a module of its own.
package simd

import (
	"os"
	"slices"
	"strings"
)

//go:generate go run -C gen . -out ../vector_amd64.s

// ISA is an instruction set. Its methods are the loops, and give the same results on all.
type ISA uint8

// The instruction sets, from the slowest.
const (
	Go ISA = iota
	AVX2
	AVX512
)

var names = []string{Go: "go", AVX2: "avx2", AVX512: "avx512"}

func (isa ISA) String() string { return names[isa] }

var active = choose(best(), os.Getenv("QUORUM_KERNEL"))

// Active returns the best instruction set of this processor, or a lower one named by QUORUM_KERNEL.
func Active() ISA { return active }

// Supported lists the instruction sets that this processor runs.
func Supported() []ISA { return []ISA{Go, AVX2, AVX512}[:best()+1] }

func choose(best ISA, forced string) ISA {
	if i := slices.Index(names, strings.ToLower(strings.TrimSpace(forced))); i >= 0 {
		return min(best, ISA(i))
	}
	return best
}
