package threshold

import (
	"math"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/symmetric"
)

// Counts is the counts that a symmetric function accepts. Bounds may lie
// outside the counts that can occur. The zero value accepts nothing.
type Counts struct {
	form form
	span symmetric.Range
	list []symmetric.Range // ascending, with gaps between them
}

type form uint8

const (
	listed form = iota
	spanned
	odd
)

// AtLeast accepts t and every higher count: the threshold function.
func AtLeast(t int64) Counts { return Between(t, math.MaxInt64) }

// AtMost accepts t and every lower count, zero included.
func AtMost(t int64) Counts { return Between(math.MinInt64, t) }

// Exactly accepts only t.
func Exactly(t int64) Counts { return Between(t, t) }

// Between accepts the counts from lo to hi, both included.
func Between(lo, hi int64) Counts {
	return Counts{form: spanned, span: symmetric.Range{Lo: lo, Hi: hi}}
}

// Odd accepts the odd counts: the parity function.
func Odd() Counts { return Counts{form: odd} }

// OneOf accepts the given counts, which may repeat and come in any order.
func OneOf(counts ...int64) Counts {
	var list []symmetric.Range
	for _, count := range slices.Compact(slices.Sorted(slices.Values(counts))) {
		if n := len(list); n > 0 && list[n-1].Hi+1 == count {
			list[n-1].Hi = count
		} else {
			list = append(list, symmetric.Range{Lo: count, Hi: count})
		}
	}
	return Counts{list: list}
}

// Accepts reports whether count is one of c.
func (c Counts) Accepts(count int64) bool {
	switch c.form {
	case spanned:
		return c.span.Lo <= count && count <= c.span.Hi
	case odd:
		return count&1 == 1
	}
	_, found := slices.BinarySearchFunc(c.list, count, func(r symmetric.Range, count int64) int {
		switch {
		case r.Hi < count:
			return -1
		case r.Lo > count:
			return 1
		}
		return 0
	})
	return found
}

// appendRanges appends the counts from 1 up that c accepts or, if negated, rejects. c is not Odd.
func (c Counts) appendRanges(dst []symmetric.Range, negated bool) []symmetric.Range {
	ranges := c.list
	if c.form == spanned {
		ranges = []symmetric.Range{c.span}
	}
	next := int64(1)
	for _, r := range ranges {
		r.Lo = max(r.Lo, 1)
		switch {
		case r.Lo > r.Hi:
			continue
		case !negated:
			dst = append(dst, r)
		case r.Lo > next:
			dst = append(dst, symmetric.Range{Lo: next, Hi: r.Lo - 1})
		}
		if r.Hi == math.MaxInt64 {
			return dst
		}
		next = r.Hi + 1
	}
	if negated {
		dst = append(dst, symmetric.Range{Lo: next, Hi: math.MaxInt64})
	}
	return dst
}

// function returns c, or its negation, over the counts from 1 to n. Odd is never negated.
func (c Counts) function(n int64, negated bool) symmetric.Function {
	if c.form == odd {
		return symmetric.Parity(n)
	}
	var few [4]symmetric.Range
	return symmetric.New(n, c.appendRanges(few[:0], negated)...)
}
