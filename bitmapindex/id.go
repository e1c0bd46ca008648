package bitmapindex

import (
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// MaxKeyBytes is the length of the longest text or blob that can be an id.
const MaxKeyBytes = 1 << 16

// IDOf returns the id that a key stands for. A whole number or its plain text is that
// integer, and any other text or blob is itself. NULL and the other reals are no ids.
func IDOf(key value.Value) (id value.Value, ok bool) {
	if key.Type() == value.TypeInt {
		return key, true
	}
	if number, whole := key.Whole(); whole {
		return value.Int(number), true
	}
	return key, key.Type() >= value.TypeText
}

// CompareIDs orders ids: integers, then text, then blobs.
func (s *Shape) CompareIDs(a, b value.Value) int { return value.Compare(a, b, s.IDOrder) }

// SortIDs puts ids in ascending order and drops the repeats, in place.
func (s *Shape) SortIDs(ids []value.Value) []value.Value {
	slices.SortFunc(ids, s.CompareIDs)
	return slices.Compact(ids)
}

// ascends reports whether each id is above the one before.
func (s *Shape) ascends(ids []value.Value) bool {
	for i := 1; i < len(ids); i++ {
		if s.CompareIDs(ids[i-1], ids[i]) >= 0 {
			return false
		}
	}
	return true
}

// UniteIDs merges two lists of ascending ids. The result may be one of them.
func (s *Shape) UniteIDs(a, b []value.Value) []value.Value {
	if len(a) == 0 {
		return b
	}
	if len(b) == 0 {
		return a
	}
	united := make([]value.Value, 0, len(a)+len(b))
	for len(a) > 0 && len(b) > 0 {
		switch order := s.CompareIDs(a[0], b[0]); {
		case order < 0:
			united, a = append(united, a[0]), a[1:]
		case order > 0:
			united, b = append(united, b[0]), b[1:]
		default:
			b = b[1:]
		}
	}
	return append(append(united, a...), b...)
}
