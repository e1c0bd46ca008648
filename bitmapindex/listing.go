package bitmapindex

import (
	"cmp"
	"container/heap"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Listing yields the bitmaps of a column in the order of their values, merged from all segments.
type Listing struct {
	snapshot *Snapshot
	column   *Column
	sources  sourceHeap
	rows     union
}

// source reads the entries of one segment that lie in a span.
type source struct {
	columnReader
	place             int
	span              Span
	nextPage, endPage int
	rest              decoder

	value   value.Value
	posting posting
}

// next moves to the next entry, and reports whether there is one.
func (s *source) next() (bool, error) {
	for ; s.rest.rest == ""; s.nextPage++ {
		if s.nextPage >= s.endPage {
			return false, nil
		}
		loaded, err := s.page(s.nextPage)
		if err != nil {
			return false, err
		}
		if s.rest.rest, err = loaded.within(s.span, s.collation); err != nil {
			return false, err
		}
	}
	s.value, s.posting = s.rest.value(), s.rest.posting()
	if s.rest.failed {
		return false, errPage
	}
	return true, nil
}

// List returns the bitmaps of a column's values in a span.
func (s *Snapshot) List(column int, span Span) (*Listing, error) {
	l := &Listing{snapshot: s, column: &s.shape.Columns[column]}
	for place := range s.segments {
		r, err := s.reader(place, column)
		if err != nil {
			return nil, err
		}
		from := &source{columnReader: r, place: place, span: span}
		from.nextPage, from.endPage = r.pagesOf(span, r.collation)
		found, err := from.next()
		if err != nil {
			return nil, err
		}
		if found {
			heap.Push(&l.sources, from)
		}
	}
	return l, nil
}

// Next returns the next value and its live positions, which are nil at the end.
func (l *Listing) Next() (value.Value, *idset.Set, error) {
	for len(l.sources) > 0 {
		v := l.sources[0].value
		positions, err := l.take(v)
		if err != nil || positions != nil && !l.column.Hides(v) {
			return v, positions, err
		}
	}
	return value.Null(), nil, nil
}

// take moves every source past v, and returns the live positions that have it.
func (l *Listing) take(v value.Value) (*idset.Set, error) {
	var chunks []idset.Chunk
	for lastPlace := -1; len(l.sources) > 0 && l.sources[0].value == v; {
		first := l.sources[0]
		if first.place <= lastPlace {
			return nil, errPage
		}
		lastPlace, l.rows.rows = first.place, first.ref.rows
		if err := l.rows.add(first.posting); err != nil {
			return nil, err
		}
		chunks = l.rows.drainTo(chunks, first.place)
		found, err := first.next()
		switch {
		case err != nil:
			return nil, err
		case found:
			heap.Fix(&l.sources, 0)
		default:
			heap.Pop(&l.sources)
		}
	}
	return idset.And(idset.FromChunks(chunks), l.snapshot.live), nil
}

type sourceHeap []*source

func (h sourceHeap) Len() int { return len(h) }

func (h sourceHeap) Less(i, j int) bool {
	return cmp.Or(value.CompareExact(h[i].value, h[j].value, h[i].collation), cmp.Compare(h[i].place, h[j].place)) < 0
}

func (h sourceHeap) Swap(i, j int) { h[i], h[j] = h[j], h[i] }

func (h *sourceHeap) Push(s any) { *h = append(*h, s.(*source)) }

func (h *sourceHeap) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
