package bitmapindex

import (
	"sort"
	"sync/atomic"
	"unsafe"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// block is one of a segment's blocks: its bytes if the segment is in memory, and else where they are stored.
type block struct {
	data string
	ref  blockRef
}

// pageRef is a directory's entry for a page.
type pageRef struct {
	// floor is above the values of the page before, and at most this page's first.
	floor value.Value
	block
}

// directory lists the pages of one column in one segment, or those of the segment's ids.
type directory struct {
	pages []pageRef
	// inexact tells that some text is not as the table has it: see ErrInexact.
	inexact bool
	// single tells that every row has exactly one value.
	single bool
	// ranks and sizes are nil where they are to be worked out from the pages.
	ranks, sizes *block

	// Stored ranks, and a page at the end of a range, are cached only when they are read a second time. Fresh memory
	// costs more than the read, and a process that runs a few queries reads most of them once.
	ranksWereRead atomic.Bool
	// pageWasRead is nil unless the directory was decoded from format 2.
	pageWasRead []atomic.Bool
}

// pagesOf returns the pages that may hold values of a span, from first up to end.
func (d *directory) pagesOf(span Span, collation value.Collation) (first, end int) {
	above := sort.Search(len(d.pages), func(i int) bool { return compareCuts(span.From, Before(d.pages[i].floor), collation) < 0 })
	first = max(0, above-1)
	isBeyond := func(i int) bool { return span.To.isBelow(d.pages[i].floor, collation) }
	// Most spans are one value, and end before the next page.
	if above == len(d.pages) || isBeyond(above) {
		return first, above
	}
	return first, above + sort.Search(len(d.pages)-above, func(i int) bool { return isBeyond(above + i) })
}

// isInside reports whether the floors alone show that a span holds all of a page.
func (d *directory) isInside(page int, span Span, collation value.Collation) bool {
	ceiling := End()
	if page+1 < len(d.pages) {
		ceiling = Before(d.pages[page+1].floor)
	}
	return span.From.isBelow(d.pages[page].floor, collation) && compareCuts(ceiling, span.To, collation) <= 0
}

// encode stores the directory's blocks through put, and returns its own bytes.
func (d *directory) encode(put func(data string) blockRef) string {
	encoded := appendFlag(appendFlag(nil, d.inexact), d.single)
	encoded = appendNumber(encoded, len(d.pages))
	for _, p := range d.pages {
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

// minPageRefBytes is the least that a page takes in a stored directory.
const minPageRefBytes = 6

func decodeDirectory(encoded string) (*directory, error) {
	d := decoder{rest: encoded}
	dir := &directory{inexact: d.flag(), single: d.flag()}
	dir.pages = d.pageRefs()
	dir.pageWasRead = make([]atomic.Bool, len(dir.pages))
	dir.ranks, dir.sizes = d.optionalBlock(), d.optionalBlock()
	if d.failed || d.rest != "" {
		return nil, errSegment
	}
	return dir, nil
}

func (d *decoder) pageRefs() []pageRef {
	pages := make([]pageRef, d.count(minPageRefBytes))
	for i := range pages {
		pages[i].floor, pages[i].ref = d.value(), d.ref()
	}
	return pages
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
	const pageRefBytes = int(unsafe.Sizeof(pageRef{}) + unsafe.Sizeof(atomic.Bool{}))
	bytes := int(unsafe.Sizeof(*l)+unsafe.Sizeof(directory{})) + len(l.encoded)
	dir := l.decoded.Load()
	if dir == nil {
		header := decoder{rest: l.encoded}
		header.take(2) // the flags
		return bytes + header.count(minPageRefBytes)*pageRefBytes
	}
	for _, p := range dir.pages {
		bytes += pageRefBytes + len(p.floor.Text()) + len(p.data)
	}
	for _, optional := range []*block{dir.ranks, dir.sizes} {
		if optional != nil {
			bytes += len(optional.data)
		}
	}
	return bytes
}
