package bitmapindex

import (
	"sort"
	"sync/atomic"
	"unsafe"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// directory lists the pages of one column in one segment, or those of the segment's ids.
type directory struct {
	pages pageList
	// inexact tells that some text is not as the table has it: see ErrInexact.
	inexact bool
	// single tells that every row has exactly one value.
	single bool
	// ranks and sizes are nil where they are to be worked out from the pages.
	ranks, sizes *block

	// Stored ranks, and a page at the end of a range, are cached only when they are read a second time. Fresh memory
	// costs more than the read, and a process that runs a few queries reads most of them once.
	ranksWereRead atomic.Bool
	ranksSlot     atomic.Pointer[slot]
	// pageWasRead is nil unless the directory was decoded from format 2.
	pageWasRead []atomic.Bool
}

// pagesOf returns the pages that may hold values of a span, from first up to end.
func (d *directory) pagesOf(span Span, collation value.Collation) (first, end int) {
	above := sort.Search(d.pages.len(), func(i int) bool { return compareCuts(span.From, Before(d.pages.floor(i)), collation) < 0 })
	first = max(0, above-1)
	isBeyond := func(i int) bool { return span.To.isBelow(d.pages.floor(i), collation) }
	// Most spans are one value, and end before the next page.
	if above == d.pages.len() || isBeyond(above) {
		return first, above
	}
	return first, above + sort.Search(d.pages.len()-above, func(i int) bool { return isBeyond(above + i) })
}

// isInside reports whether the floors alone show that a span holds all of a page.
func (d *directory) isInside(page int, span Span, collation value.Collation) bool {
	ceiling := End()
	if page+1 < d.pages.len() {
		ceiling = Before(d.pages.floor(page + 1))
	}
	return span.From.isBelow(d.pages.floor(page), collation) && compareCuts(ceiling, span.To, collation) <= 0
}

// encode stores the directory's blocks through put, and returns its own bytes.
func (d *directory) encode(put func(data string) blockRef) string {
	encoded := appendFlag(appendFlag(nil, d.inexact), d.single)
	encoded = appendNumber(encoded, d.pages.len())
	for _, p := range d.pages.built {
		encoded = appendRef(appendValue(encoded, p.floor), put(p.data))
	}
	for _, optional := range []*block{d.ranks, d.sizes} {
		encoded = appendFlag(encoded, optional != nil)
		if optional != nil {
			encoded = appendRef(encoded, put(optional.data))
		}
	}
	return string(encoded)
}

func decodeDirectory(encoded string) (*directory, error) {
	d := decoder{rest: encoded}
	dir := &directory{inexact: d.flag(), single: d.flag()}
	dir.pages = d.pageList()
	dir.pageWasRead = make([]atomic.Bool, dir.pages.len())
	dir.ranks, dir.sizes = d.optionalBlock(), d.optionalBlock()
	if d.failed || d.rest != "" {
		return nil, errSegment
	}
	return dir, nil
}

func (d *decoder) optionalBlock() *block {
	if !d.flag() {
		return nil
	}
	return &block{ref: d.ref()}
}

// lazyDirectory is decoded when it is first needed, since a query reads few of a table's columns.
type lazyDirectory struct {
	encoded string
	decoded atomic.Pointer[directory]
}

func (l *lazyDirectory) get() (*directory, error) {
	if dir := l.decoded.Load(); dir != nil {
		return dir, nil
	}
	dir, err := decodeDirectory(l.encoded)
	l.decoded.Store(dir)
	return dir, err
}

// memoryBytes estimates what the directory takes once it is decoded.
func (l *lazyDirectory) memoryBytes() int {
	const bytesPerStoredPage = 8 // in starts and pageWasRead
	bytes := int(unsafe.Sizeof(*l)+unsafe.Sizeof(directory{})) + len(l.encoded)
	dir := l.decoded.Load()
	if dir == nil {
		header := decoder{rest: l.encoded}
		header.take(2) // the flags
		return bytes + header.count(minPageRefBytes)*bytesPerStoredPage
	}
	bytes += dir.pages.memoryBytes()
	for _, optional := range []*block{dir.ranks, dir.sizes} {
		if optional != nil {
			bytes += len(optional.data)
		}
	}
	return bytes
}
