package bitmapindex

import (
	"container/heap"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Listing yields the bitmaps of a column in the order of their values, merged from all segments.
type Listing struct {
	snapshot *Snapshot
	column   *Column
	sources  sourceHeap
}

// source is a segment's entries, with the ids for which it speaks if it is not stored.
type source struct {
	entries
	layer *layer
}

// List returns the bitmaps of a column's values in a span.
func (s *Snapshot) List(column int, span Span) (*Listing, error) {
	l := &Listing{snapshot: s, column: &s.columns[column]}
	add := func(of *segment, in *layer) error {
		next := &source{s.entries(of, column, span), in}
		if next.next() {
			heap.Push(&l.sources, next)
		}
		return next.err
	}
	for i := range s.root.segments {
		stored, err := s.segment(i)
		if err != nil {
			return nil, err
		}
		if err := add(stored, nil); err != nil {
			return nil, err
		}
	}
	layers := s.overlay.all()
	for i := range layers {
		for _, pending := range layers[i].segments {
			if err := add(pending, &layers[i]); err != nil {
				return nil, err
			}
		}
	}
	return l, nil
}

// Next returns the next value and its ids, which are nil at the end.
func (l *Listing) Next() (value.Value, *idset.Set, error) {
	for len(l.sources) > 0 {
		v := l.sources[0].value
		ids, err := l.take(v)
		if err != nil || ids != nil && !l.column.Hides(v) {
			return v, ids, err
		}
	}
	return value.Null(), nil, nil
}

// take moves every source past v, and returns the ids that have it now.
func (l *Listing) take(v value.Value) (*idset.Set, error) {
	var stored idset.Accumulator
	var pending *idset.Set
	for len(l.sources) > 0 && l.sources[0].value == v {
		first := l.sources[0]
		ids, err := first.posting.set()
		if err != nil {
			return nil, err
		}
		if first.layer == nil {
			stored.AddSet(ids)
		} else {
			pending = idset.Union(pending, idset.And(ids, first.layer.live))
		}
		if first.next() {
			heap.Fix(&l.sources, 0)
		} else if heap.Pop(&l.sources); first.err != nil {
			return nil, first.err
		}
	}
	return idset.Union(idset.AndNot(stored.Set(), l.snapshot.overlay.Changed()), pending), nil
}

type sourceHeap []*source

func (h sourceHeap) Len() int { return len(h) }

func (h sourceHeap) Less(i, j int) bool {
	return value.CompareExact(h[i].value, h[j].value, h[i].collation) < 0
}

func (h sourceHeap) Swap(i, j int) { h[i], h[j] = h[j], h[i] }

func (h *sourceHeap) Push(s any) { *h = append(*h, s.(*source)) }

func (h *sourceHeap) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
