package simd

import (
	"strings"
	"testing"
)

func TestChoosingAKernel(t *testing.T) {
	plain, avx2, avx512, neon := []ISA{Go}, []ISA{Go, AVX2}, []ISA{Go, AVX2, AVX512}, []ISA{Go, NEON}
	for _, c := range []struct {
		available []ISA
		name      string
		want      ISA
		unknown   bool
	}{
		{avx512, "", AVX512, false},
		{avx512, " ", AVX512, false},
		{avx512, "avx2", AVX2, false},
		{avx2, " Go ", Go, false},
		{avx2, "avx512", AVX2, false},
		{avx2, "neon", AVX2, false},
		{plain, "avx2", Go, false},
		{neon, "", NEON, false},
		{neon, "go", Go, false},
		{neon, "avx2", NEON, false},
		{avx2, "sse", AVX2, true},
		{neon, "avx-512", NEON, true},
	} {
		got, err := choose(c.available, c.name)
		if got != c.want || (err != nil) != c.unknown {
			t.Errorf("choose(%v, %q) = %v, %v; want %v", c.available, c.name, got, err, c.want)
		}
		if err != nil && !strings.Contains(err.Error(), c.name) {
			t.Errorf("the error does not name %q: %v", c.name, err)
		}
	}
}

func TestAnUnknownNameLeavesAKernelInUse(t *testing.T) {
	before := active.Swap(nil)
	defer active.Store(before)
	t.Setenv(Variable, "sse")
	best := Supported()[len(Supported())-1]
	if got := Active(); got != best {
		t.Errorf("Active() = %v, want %v", got, best)
	}
	if err := Use("go"); err != nil {
		t.Fatal(err)
	}
	if err := Use("sse"); err == nil || Active() != Go {
		t.Errorf("after an unknown name, the error is %v and the kernel %v", err, Active())
	}
}
