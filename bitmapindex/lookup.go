package bitmapindex

import (
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/terms"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Everything is the span of all values.
var Everything = Span{To: End()}

// Universe returns the ids of all rows.
func (s *Snapshot) Universe() (*idset.Set, error) {
	if ids, found := s.Recall(&s.universe); found {
		return ids, nil
	}
	return s.lookUp(cacheKey{kind: keyUniverse}, &s.universe, func(of *segment, ids *idset.Accumulator) error {
		return of.ids.addTo(ids)
	})
}

// Equal returns the ids that have a term equal to v under the column's collation.
func (s *Snapshot) Equal(column int, v value.Value) (*idset.Set, error) {
	return s.Within(column, Spans{Point(v)}, nil)
}

// Within returns the ids that have a term in the spans. It fills memo, which may be nil.
func (s *Snapshot) Within(column int, spans Spans, memo *Memo) (*idset.Set, error) {
	return s.lookUp(spans.key(column), memo, s.collector(column, spans))
}

func (s *Snapshot) collector(column int, spans Spans) collector {
	return func(of *segment, ids *idset.Accumulator) error {
		if of.columns[column].inexact {
			return ErrInexact
		}
		buffer := pageBuffers.Get().(*[]byte)
		defer pageBuffers.Put(buffer)
		for _, span := range spans {
			e := s.entries(of, column, span)
			// A list is cached only as its union, so its pages are kept for other lists.
			if len(spans) == 1 {
				e.buffer = buffer
			}
			for e.next() {
				if err := e.posting.addTo(ids); err != nil {
					return err
				}
			}
			if e.err != nil {
				return e.err
			}
		}
		return nil
	}
}

// Filter picks among distinct values by calling accept with their positions.
type Filter func(values []value.Value, accept func(position int) error) error

// Where returns the ids that have a value that filter accepts. The answer is cached
// under name, which must then mean the same on every connection, unless it is "".
func (s *Snapshot) Where(column int, name string, filter Filter, memo *Memo) (*idset.Set, error) {
	var values []value.Value
	var postings []posting
	collect := func(of *segment, ids *idset.Accumulator) error {
		if of.columns[column].inexact {
			return ErrInexact
		}
		values, postings = values[:0], postings[:0]
		e := s.entries(of, column, Everything)
		for e.next() {
			values, postings = append(values, e.value), append(postings, e.posting)
		}
		if e.err != nil {
			return e.err
		}
		return filter(values, func(position int) error { return postings[position].addTo(ids) })
	}
	if name != "" {
		return s.lookUp(cacheKey{kind: keyFilter, number: int64(column), value: value.Text(name)}, memo, collect)
	}
	stored, err := s.collectStored(collect)
	if err != nil {
		return nil, err
	}
	return s.patch(stored, collect)
}

// CheckReadable names a row whose value in the column its kind cannot read, if there is one.
func (s *Snapshot) CheckReadable(column int) error {
	if s.columns[column].Kind != JSONSet {
		return nil
	}
	unreadable, err := s.Equal(column, value.Null())
	if id, found := unreadable.Min(); found {
		return s.columns[column].unreadable(id, terms.ErrNotArray)
	}
	return err
}
