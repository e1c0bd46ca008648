package bitmapindex

import (
	"sort"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// entries reads one column of one segment, in order, between two cuts.
type entries struct {
	snapshot  *Snapshot
	collation value.Collation
	origin    int64
	pages     []page
	page      decoder
	span      Span
	started   bool
	// With a buffer, an entry is valid only until the next.
	buffer *[]byte

	value   value.Value
	posting posting
	err     error
}

func (s *Snapshot) entries(of *segment, column int, span Span) entries {
	collation, pages := s.columns[column].Collation, of.columns[column].pages
	above := sort.Search(len(pages), func(i int) bool { return compareCuts(span.From, Before(pages[i].floor), collation) < 0 })
	return entries{snapshot: s, collation: collation, origin: originOf(of.first), pages: pages[max(0, above-1):], span: span}
}

// next moves to the next entry. When there is none, err tells whether that is the end.
func (e *entries) next() bool {
	for e.page.rest != "" || e.nextPage() {
		e.value, e.posting = e.page.value(), e.page.posting(e.origin)
		if e.page.failed {
			e.err = Corrupt("a page is malformed")
			return false
		}
		if e.started = e.started || e.span.From.isBelow(e.value, e.collation); e.started {
			return !e.span.To.isBelow(e.value, e.collation)
		}
	}
	return false
}

func (e *entries) nextPage() bool {
	if len(e.pages) == 0 || e.span.To.isBelow(e.pages[0].floor, e.collation) {
		return false
	}
	var loaded loadedPage
	loaded, e.err = e.load(&e.pages[0])
	if e.page.rest, e.pages = loaded.data, e.pages[1:]; !e.started {
		e.page.rest = loaded.from(e.span.From, e.collation)
	}
	return e.err == nil
}
