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
	loaded, e.err = e.snapshot.page(&e.pages[0])
	if e.page.rest, e.pages = loaded.data, e.pages[1:]; !e.started {
		e.page.rest = loaded.from(e.span.From, e.collation)
	}
	return e.err == nil
}

// loadedPage is a page's bytes, with the offsets of some of its entries for a binary search.
type loadedPage struct {
	data      string
	landmarks []uint32
}

const entriesPerLandmark = 4

// loadPage leaves a malformed entry for the reader to meet.
func loadPage(data string) loadedPage {
	p, d := loadedPage{data: data}, decoder{rest: data}
	for i := 1; ; i++ {
		d.value()
		if d.posting(0); d.rest == "" {
			return p
		}
		if i%entriesPerLandmark == 0 {
			p.landmarks = append(p.landmarks, uint32(len(data)-len(d.rest)))
		}
	}
}

// from skips most of the entries below a cut.
func (p loadedPage) from(cut Cut, collation value.Collation) string {
	above := sort.Search(len(p.landmarks), func(i int) bool {
		d := decoder{rest: p.data[p.landmarks[i]:]}
		return cut.isBelow(d.value(), collation)
	})
	if above == 0 {
		return p.data
	}
	return p.data[p.landmarks[above-1]:]
}
