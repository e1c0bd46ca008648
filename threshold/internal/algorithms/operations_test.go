package algorithms

import (
	"math/bits"
	"slices"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/circuit"
	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/symmetric"
)

// operations is a machine that only counts the bitmap operations asked of it.
type operations int

func (*operations) Load(circuit.Register, int) {}
func (*operations) Fill(circuit.Register)      {}
func (*operations) Clear(circuit.Register)     {}

func (o *operations) Apply(_ circuit.Op, _, _, _ circuit.Register) bool {
	*o++
	return true
}

func countOperations(routine circuit.Routine) int {
	var count operations
	routine.Run(&count)
	return int(count)
}

func TestLoopedDoesTheReportsOperations(t *testing.T) {
	for n := 1; n <= 40; n++ {
		for at := 1; at <= n; at++ {
			f := symmetric.AtLeast(int64(at), int64(n))
			got := countOperations(looped{slices.Repeat([]int{1}, n), &f, circuit.Register(at)})
			if want := 2*n*at - n - at*at + at - 1; got != want {
				t.Errorf("%d of %d: %d operations, want %d", at, n, got, want)
			}
		}
	}
}

func TestCSvCktDoesAboutFiveOperationsAnInput(t *testing.T) {
	for _, n := range []int{43, 256, 786, 10_000} {
		f, digits := symmetric.AtLeast(int64(n/2), int64(n)), bits.Len(uint(n))
		got := countOperations(carrySave{slices.Repeat([]int{1}, n), &f, digits})
		if got < 5*(n-digits) || got > 5*n+6*digits {
			t.Errorf("%d inputs: %d operations", n, got)
		}
	}
}
