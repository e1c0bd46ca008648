package bitmapindex

import (
	"sync"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Everything is the span of all values.
var Everything = Span{To: End()}

// Equal returns the positions that have a term equal to v under the column's collation.
func (s *Snapshot) Equal(column int, v value.Value) (*idset.Set, error) {
	return s.Within(column, Spans{Point(v)}, nil, nil)
}

// Within returns the positions that have a term in the spans. It fills memo and adds to loan, which may both be nil.
func (s *Snapshot) Within(column int, spans Spans, memo *Memo, loan *Loan) (*idset.Set, error) {
	key := spans.key(column)
	search := spanSearch{snapshot: s, column: column, spans: spans, isAnswer: key.kind == keyEqual}
	return s.lookUp(key, s.memoFor(column, memo), loan, search.find)
}

// spanSearch finds, in one segment after another, the rows that have a term in some spans.
type spanSearch struct {
	snapshot *Snapshot
	column   int
	spans    Spans
	// isAnswer tells that the cache is going to hold just these rows, and so need not also hold a page that has nothing else.
	isAnswer bool
	// candidates, unless nil, are the only rows of the segment that must be found.
	candidates []uint16

	rows union
}

// find is a finder.
func (search *spanSearch) find(place int) (idset.Chunk, error) {
	s := search.snapshot
	column, ref := &s.shape.Columns[search.column], s.segments[place]
	if t := ref.tail(); t != nil && column.Kind == Plain {
		return t.chunkOf(t.within(search.column, search.spans, column.Collation), place, ref.rows), nil
	}
	r, err := s.exactReader(place, search.column)
	if err != nil {
		return idset.Chunk{}, err
	}
	search.rows.rows = r.ref.rows
	for _, span := range search.spans {
		if err := search.addSpan(&r, span); err != nil {
			return idset.Chunk{}, err
		}
	}
	return search.rows.drain(place), nil
}

// addSpan finds the pages that lie wholly inside the span by ranks, where that pays.
func (search *spanSearch) addSpan(r *columnReader, span Span) error {
	first, end := r.pagesOf(span, r.collation)
	ranked, err := r.ranksFor(end - first)
	if err != nil {
		return err
	}
	if ranked == nil {
		return r.addPages(&search.rows, span, first, end, search.isAnswer)
	}
	defer ranked.release()
	if search.candidates != nil {
		return r.addRankedAmong(&search.rows, span, ranked, first, end, search.candidates)
	}
	return r.addRanked(&search.rows, span, ranked, first, end)
}

var scratchPlanes = sync.Pool{New: func() any { return new(simd.Plane) }}

// addRanked adds the rows of a span that starts in one page and ends in another, the last before end.
func (r *columnReader) addRanked(rows *union, span Span, ranked *ranks, first, end int) error {
	exceptions, scratch := scratchPlanes.Get().(*simd.Plane), scratchPlanes.Get().(*simd.Plane)
	defer scratchPlanes.Put(exceptions)
	defer scratchPlanes.Put(scratch)
	clear(ranked.window.Of(exceptions))
	takesFirst, err := r.markExceptions(exceptions, span, first)
	if err != nil {
		return err
	}
	takesLast, err := r.markExceptions(exceptions, span, end-1)
	if err != nil {
		return err
	}
	if !takesFirst {
		first++
	}
	if !takesLast {
		end--
	}
	dst, others := rows.planeToFill()
	ranked.find(dst, others, exceptions, scratch, first, end)
	return nil
}

// markExceptions reports whether most of a page lies in a span, and marks the rows of its lesser part.
func (r *columnReader) markExceptions(exceptions *simd.Plane, span Span, i int) (mostlyInside bool, err error) {
	if r.isInside(i, span, r.collation) {
		return true, nil
	}
	err = r.borrowEndPage(i, func(borrowed page) error {
		below, inside, above, err := borrowed.split(span, r.collation)
		if err != nil {
			return err
		}
		mostlyInside = len(inside) > len(below)+len(above)
		if !mostlyInside {
			return orEntriesInto(exceptions, inside, r.ref.rows)
		}
		if err := orEntriesInto(exceptions, below, r.ref.rows); err != nil {
			return err
		}
		return orEntriesInto(exceptions, above, r.ref.rows)
	})
	return mostlyInside, err
}

func (r *columnReader) addPages(rows *union, span Span, first, end int, isAnswer bool) error {
	for i := first; i < end; i++ {
		err := r.borrowPage(i, func(borrowed page) (keep bool, err error) {
			entries, err := borrowed.within(span, r.collation)
			if err != nil {
				return false, err
			}
			return !isAnswer || len(entries) < len(borrowed.entries), rows.addEntries(entries)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// maxListedEntryBytes is the size above which entries have too many rows to be worth sorting.
const maxListedEntryBytes = 256

func (u *union) addEntries(entries string) error {
	if u.dense || len(entries) > maxListedEntryBytes {
		return orEntriesInto(u.plane(), entries, u.rows)
	}
	return eachEntry(entries, func(_ value.Value, p posting) error { return u.add(p) })
}

// Filter picks among distinct values by calling accept with their indexes.
type Filter func(values []value.Value, accept func(index int) error) error

// Where returns the positions that have a value that filter accepts. The answer is cached
// under name, which must then mean the same on every connection, unless it is "".
func (s *Snapshot) Where(column int, name string, filter Filter, memo *Memo) (*idset.Set, error) {
	var values []value.Value
	var postings []posting
	var rows union
	find := func(place int) (idset.Chunk, error) {
		r, err := s.exactReader(place, column)
		if err != nil {
			return idset.Chunk{}, err
		}
		values, postings, rows.rows = values[:0], postings[:0], r.ref.rows
		err = r.eachKeptEntry(func(v value.Value, p posting) error {
			values, postings = append(values, v), append(postings, p)
			return nil
		})
		if err != nil {
			return idset.Chunk{}, err
		}
		err = filter(values, func(index int) error { return rows.add(postings[index]) })
		return rows.drain(place), err
	}
	if name == "" {
		return s.assemble(nil, find)
	}
	return s.lookUp(cacheKey{kind: keyFilter, number: int64(column), value: value.Text(name)}, memo, nil, find)
}

// eachKeptEntry visits all entries in order, through the cache. They stay valid.
func (r *columnReader) eachKeptEntry(visit func(value.Value, posting) error) error {
	for i := range r.pages.len() {
		loaded, err := r.page(i)
		if err != nil {
			return err
		}
		if err := eachEntry(loaded.entries, visit); err != nil {
			return err
		}
	}
	return nil
}
