package bitmapindex

import (
	"cmp"
	"slices"
	"sort"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Cut is a place between values in SQLite's order, in which NULL is the lowest. The zero Cut is the start.
type Cut struct {
	value value.Value
	side  uint8
}

const (
	sideBefore = iota
	sideAfter
	sideEnd
)

// Before returns the cut just below v and all that equals it.
func Before(v value.Value) Cut { return Cut{v, sideBefore} }

// After returns the cut just above v and all that equals it.
func After(v value.Value) Cut { return Cut{v, sideAfter} }

// End returns the cut above all values.
func End() Cut { return Cut{side: sideEnd} }

func compareCuts(a, b Cut, collation value.Collation) int {
	if a.side != sideEnd && b.side != sideEnd {
		if order := value.Compare(a.value, b.value, collation); order != 0 {
			return order
		}
	}
	return cmp.Compare(a.side, b.side)
}

// isBelow reports whether the cut lies below v.
func (c Cut) isBelow(v value.Value, collation value.Collation) bool {
	if c.side == sideEnd {
		return false
	}
	order := value.Compare(c.value, v, collation)
	return order < 0 || order == 0 && c.side == sideBefore
}

// Span is the values between two cuts.
type Span struct{ From, To Cut }

// Point returns the span of the values that equal v.
func Point(v value.Value) Span { return Span{Before(v), After(v)} }

// Spans is a set of values: spans that ascend and do not touch.
type Spans []Span

// Unite returns the values that are in any of the spans, which it reorders and overwrites.
func Unite(spans []Span, collation value.Collation) Spans {
	slices.SortFunc(spans, func(a, b Span) int { return compareCuts(a.From, b.From, collation) })
	united := spans[:0]
	for _, s := range spans {
		switch last := len(united) - 1; {
		case compareCuts(s.From, s.To, collation) >= 0:
		case last < 0 || compareCuts(united[last].To, s.From, collation) < 0:
			united = append(united, s)
		case compareCuts(united[last].To, s.To, collation) < 0:
			united[last].To = s.To
		}
	}
	return united
}

// Complement returns all other values, NULL among them.
func (spans Spans) Complement(collation value.Collation) Spans {
	gaps := make([]Span, len(spans)+1)
	for i, s := range spans {
		gaps[i].To, gaps[i+1].From = s.From, s.To
	}
	gaps[len(spans)].To = End()
	return Unite(gaps, collation)
}

// Intersect returns the values that are in both sets.
func (spans Spans) Intersect(other Spans, collation value.Collation) Spans {
	return Unite(append(spans.Complement(collation), other.Complement(collation)...), collation).Complement(collation)
}

func (spans Spans) contain(v value.Value, collation value.Collation) bool {
	at := sort.Search(len(spans), func(i int) bool { return !spans[i].To.isBelow(v, collation) })
	return at < len(spans) && spans[at].From.isBelow(v, collation)
}

// Point returns the value whose Point the spans are, if there is one.
func (spans Spans) Point() (value.Value, bool) {
	if len(spans) != 1 {
		return value.Null(), false
	}
	return spans[0].From.value, spans[0] == Point(spans[0].From.value)
}

func (spans Spans) key(column int) cacheKey {
	if v, isPoint := spans.Point(); isPoint {
		return cacheKey{kind: keyEqual, number: int64(column), value: v}
	}
	var text []byte
	for _, s := range spans {
		text = appendValue(appendValue(append(text, s.From.side, s.To.side), s.From.value), s.To.value)
	}
	return cacheKey{kind: keySpans, number: int64(column), value: value.Blob(string(text))}
}
