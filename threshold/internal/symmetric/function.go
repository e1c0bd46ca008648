// Package symmetric describes a symmetric Boolean function by the counts that it accepts.
package symmetric

import (
	"iter"
	"slices"
)

// Range is the counts from Lo to Hi, both included.
type Range struct{ Lo, Hi int64 }

// Function is a symmetric function of inputs whose weights sum to N. It never accepts the count 0,
// so it is false wherever no input is set, and needs no universe.
type Function struct {
	n      int64
	odd    bool
	ranges []Range // within 1..n, ascending, with gaps between them
}

// New returns the function that accepts the given ascending, disjoint ranges, cut to 1..n.
func New(n int64, ranges ...Range) Function {
	f := Function{n: n}
	for _, r := range ranges {
		r = Range{max(r.Lo, 1), min(r.Hi, n)}
		switch last := len(f.ranges) - 1; {
		case r.Lo > r.Hi:
		case last >= 0 && f.ranges[last].Hi+1 == r.Lo:
			f.ranges[last].Hi = r.Hi
		default:
			f.ranges = append(f.ranges, r)
		}
	}
	if f.listsOddCounts() {
		return Parity(n)
	}
	return f
}

func (f *Function) listsOddCounts() bool {
	for i, r := range f.ranges {
		if odd := int64(2*i + 1); r != (Range{odd, odd}) {
			return false
		}
	}
	return f.n >= 3 && int64(len(f.ranges)) == (f.n+1)/2
}

// AtLeast returns the threshold function: t or more of n.
func AtLeast(t, n int64) Function { return New(n, Range{t, n}) }

// Parity returns the function that accepts the odd counts up to n.
func Parity(n int64) Function {
	if n < 3 {
		return New(n, Range{1, 1})
	}
	return Function{n: n, odd: true}
}

// N returns the highest count that can occur.
func (f *Function) N() int64 { return f.n }

// IsParity reports whether f is the parity of three or more, whose ranges can be too many to list.
func (f *Function) IsParity() bool { return f.odd }

// IsFalse reports whether f accepts nothing.
func (f *Function) IsFalse() bool { return !f.odd && len(f.ranges) == 0 }

// IsThreshold reports whether f accepts every count from Lowest up.
func (f *Function) IsThreshold() bool { return len(f.ranges) == 1 && f.ranges[0].Hi == f.n }

// Lowest returns the least accepted count: T, for a threshold. f must accept something.
func (f *Function) Lowest() int64 {
	if f.odd {
		return 1
	}
	return f.ranges[0].Lo
}

// Saturation returns the count from which f no longer changes. f must accept something.
func (f *Function) Saturation() int64 {
	if f.odd {
		return f.n
	}
	last := f.ranges[len(f.ranges)-1]
	if last.Hi == f.n {
		return last.Lo
	}
	return last.Hi + 1
}

// Accepts reports whether f is true when the inputs that are set weigh count.
func (f *Function) Accepts(count int64) bool {
	if len(f.ranges) == 1 {
		return count >= f.ranges[0].Lo && count <= f.ranges[0].Hi
	}
	accepted, _ := f.Stretch(count)
	return accepted
}

// Stretch returns f's value at count, and the last count up to which that value holds.
func (f *Function) Stretch(count int64) (accepted bool, until int64) {
	if f.odd {
		return count&1 == 1, count
	}
	lo, hi := 0, len(f.ranges)
	for lo < hi {
		if mid := (lo + hi) / 2; f.ranges[mid].Hi < count {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	switch {
	case lo == len(f.ranges):
		return false, f.n
	case count < f.ranges[lo].Lo:
		return false, f.ranges[lo].Lo - 1
	default:
		return true, f.ranges[lo].Hi
	}
}

// Ranges yields the accepted counts in ascending order.
func (f *Function) Ranges() iter.Seq[Range] {
	if !f.odd {
		return slices.Values(f.ranges)
	}
	return func(yield func(Range) bool) {
		for count := int64(1); count <= f.n; count += 2 {
			if !yield(Range{count, count}) {
				return
			}
		}
	}
}

// Equal reports whether f and g are described alike.
func (f *Function) Equal(g *Function) bool {
	return f.n == g.n && f.odd == g.odd && slices.Equal(f.ranges, g.ranges)
}

// Len returns the number of ranges that f holds in memory.
func (f *Function) Len() int { return len(f.ranges) }

// Divided returns the function that accepts c where f accepts c × divisor. The divisor divides N.
func (f *Function) Divided(divisor int64) Function {
	n := f.n / divisor
	if f.odd && divisor%2 == 1 {
		return Parity(n)
	}
	ranges := make([]Range, len(f.ranges))
	for i, r := range f.ranges {
		ranges[i] = Range{(r.Lo + divisor - 1) / divisor, r.Hi / divisor}
	}
	return New(n, ranges...)
}
