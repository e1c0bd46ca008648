package bitmapindex

import (
	"math/bits"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// termSorter puts terms in the order of value.CompareExact. It keeps its memory for the next use.
type termSorter struct {
	integers, reals, spare []sortKey
	others, order, merged  []uint32
}

// sortKey stands for a number. Its bits ascend as the numbers of one type do.
type sortKey struct {
	bits uint64
	code uint32
}

const (
	signBit = 1 << 63
	// With fewer terms, comparing them is quicker than a radix sort.
	minRadixTerms = 256
	radixBits     = 11
)

// sort returns the codes of the terms in order. The list is valid until the next call.
func (s *termSorter) sort(terms []term, collation value.Collation) []uint32 {
	compare := func(a, b uint32) int { return value.CompareExact(terms[a].value, terms[b].value, collation) }
	s.integers, s.reals, s.others = s.integers[:0], s.reals[:0], s.others[:0]
	for code := range uint32(len(terms)) {
		v := &terms[code].value
		raw := uint64(v.Int())
		switch {
		case len(terms) < minRadixTerms || !v.IsNumber():
			s.others = append(s.others, code)
		case v.Type() == value.TypeInt:
			s.integers = append(s.integers, sortKey{raw ^ signBit, code})
		case raw < signBit:
			s.reals = append(s.reals, sortKey{raw | signBit, code})
		case raw > signBit:
			s.reals = append(s.reals, sortKey{^raw, code})
		default:
			s.others = append(s.others, code) // -0.0 follows 0.0, which its bits do not show.
		}
	}
	slices.SortFunc(s.others, compare)
	s.order = append(s.order[:0], s.others...)
	s.mergeIn(s.integers, compare)
	s.mergeIn(s.reals, compare)
	return s.order
}

// mergeIn sorts some keys, and merges their codes into the order.
func (s *termSorter) mergeIn(keys []sortKey, compare func(a, b uint32) int) {
	if len(keys) == 0 {
		return
	}
	s.spare = slices.Grow(s.spare[:0], len(keys))[:len(keys)]
	merged, rest := s.merged[:0], s.order
	for _, key := range radixSort(keys, s.spare) {
		for len(rest) > 0 && compare(rest[0], key.code) < 0 {
			merged = append(merged, rest[0])
			rest = rest[1:]
		}
		merged = append(merged, key.code)
	}
	merged = append(merged, rest...)
	s.order, s.merged = merged, s.order
}

// radixSort sorts by the bits in which the keys differ. The result is in one of the two lists.
func radixSort(keys, spare []sortKey) []sortKey {
	var differing uint64
	for _, key := range keys {
		differing |= key.bits ^ keys[0].bits
	}
	const digitMask = 1<<radixBits - 1
	for differing != 0 {
		shift := bits.TrailingZeros64(differing)
		differing &^= digitMask << shift
		var starts [1 << radixBits]uint32
		for _, key := range keys {
			starts[key.bits>>shift&digitMask]++
		}
		var total uint32
		for digit, count := range starts {
			starts[digit] = total
			total += count
		}
		for _, key := range keys {
			start := &starts[key.bits>>shift&digitMask]
			spare[*start] = key
			*start++
		}
		keys, spare = spare, keys
	}
	return keys
}
