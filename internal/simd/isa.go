// Package simd holds the loops over 64-bit words that the speed of counting
// rests on: in portable Go, in AVX2 and AVX-512 for amd64, and in NEON for arm64.
// The assembly is written by the programs in gen, which is a module of its own.
package simd

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"sync/atomic"
)

//go:generate go run -C gen ./amd64 -out ../vector_amd64.s
//go:generate go run -C gen ./arm64 -out ../vector_arm64.s

// ISA is an instruction set. Its methods are the loops, and give the same results on all.
type ISA uint8

// The instruction sets of every processor. Their order means nothing: see Supported.
const (
	Go ISA = iota
	AVX2
	AVX512
	NEON
)

var names = []string{Go: "go", AVX2: "avx2", AVX512: "avx512", NEON: "neon"}

func (isa ISA) String() string { return names[isa] }

// Supported lists the instruction sets that this processor runs, with the best last.
func Supported() []ISA { return supported() }

// Variable is the environment variable that names an instruction set.
const Variable = "QUORUM_KERNEL"

// active is nil until the first call of Active or Use.
var active atomic.Pointer[ISA]

// Active returns the instruction set in use. Unless Use came first, its first call reads Variable.
func Active() ISA {
	if isa := active.Load(); isa != nil {
		return *isa
	}
	return useDefault()
}

func useDefault() ISA {
	// No caller could report an unknown name, and the best set gives the same results.
	isa, _ := choose(supported(), os.Getenv(Variable))
	active.CompareAndSwap(nil, &isa)
	return *active.Load()
}

// Use makes a value of Variable the active one. Queries may be running meanwhile.
func Use(name string) error {
	isa, err := choose(supported(), name)
	if err != nil {
		return err
	}
	active.Store(&isa)
	return nil
}

// choose returns the named set if it is available, and otherwise the best, even with an error.
// A set that only other processors have is no error, so that one setting can serve unlike machines.
func choose(available []ISA, name string) (ISA, error) {
	best := available[len(available)-1]
	wanted := strings.ToLower(strings.TrimSpace(name))
	if wanted != "" && !slices.Contains(names, wanted) {
		return best, fmt.Errorf("the environment variable %s is %.40q, which is no kernel: unset it, or use one of %s",
			Variable, name, strings.Join(names, ", "))
	}
	for _, isa := range available {
		if isa.String() == wanted {
			return isa, nil
		}
	}
	return best, nil
}
