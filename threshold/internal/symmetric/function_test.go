package symmetric

import (
	"math/bits"
	"testing"
)

// check compares each view of f with the counts named by the bits of accepted.
func check(t *testing.T, f Function, accepted uint64) {
	t.Helper()
	want := func(count int64) bool { return accepted>>count&1 == 1 }
	var listed uint64
	for r := range f.Ranges() {
		listed |= 2<<r.Hi - 1<<r.Lo
	}
	if listed != accepted || f.IsFalse() != (accepted == 0) {
		t.Fatalf("%+v lists the counts %b, want %b", f, listed, accepted)
	}
	if isParity := f.N() >= 3 && accepted == 0xaaaa&(2<<f.N()-1); f.IsParity() != isParity {
		t.Errorf("%+v: IsParity is %v", f, !isParity)
	}
	lastChange := int64(0)
	for count := range f.N() + 1 {
		wantUntil := count
		for wantUntil < f.N() && want(wantUntil+1) == want(count) {
			wantUntil++
		}
		if value, until := f.Stretch(count); value != want(count) || f.Accepts(count) != value || until != wantUntil {
			t.Errorf("%+v at %d is %v until %d", f, count, value, until)
		}
		if count > 0 && want(count) != want(count-1) {
			lastChange = count
		}
	}
	if lowest := int64(bits.TrailingZeros64(accepted)); accepted != 0 &&
		(f.Lowest() != lowest || f.Saturation() != lastChange || f.IsThreshold() != (lowest == lastChange)) {
		t.Errorf("%+v: lowest %d, saturation %d, threshold %v", f, f.Lowest(), f.Saturation(), f.IsThreshold())
	}
}

func checkWithDivisors(t *testing.T, f Function, accepted uint64) {
	t.Helper()
	check(t, f, accepted)
	for divisor := int64(1); divisor <= f.N(); divisor++ {
		if f.N()%divisor == 0 {
			var divided uint64
			for count := range f.N()/divisor + 1 {
				divided |= accepted >> (count * divisor) & 1 << count
			}
			check(t, f.Divided(divisor), divided)
		}
	}
}

func TestEveryFunctionOfFewInputs(t *testing.T) {
	for n := range int64(10) {
		possible := uint64(2)<<n - 2
		checkWithDivisors(t, Parity(n), 0xaaaa&possible)
		// The counts 0 and n + 1 are offered too, and must be cut off.
		for offered := range uint64(4) << n {
			var ranges []Range
			for count := range n + 2 {
				if offered>>count&1 == 1 {
					ranges = append(ranges, Range{count, count})
				}
			}
			checkWithDivisors(t, New(n, ranges...), offered&possible)
		}
	}
}
