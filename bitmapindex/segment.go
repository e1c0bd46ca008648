package bitmapindex

import (
	"encoding/binary"
	"unsafe"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// segment indexes the rows of one range of ids.
type segment struct {
	first   int64 // the lowest id
	ids     posting
	columns []directory
}

// directory lists the pages of one column in one segment, in the order of their values.
type directory struct {
	pages   []page
	inexact bool
}

// page holds entries, each a value and its posting. Values that compare equal share a page.
type page struct {
	// floor is above the values of the page before, and at most this page's first.
	floor value.Value
	ref   blockRef
	// data is set instead of ref in a segment that is not stored.
	data string
}

// originOf returns what a segment's gaps count from. It is rounded
// so that deleting the first row does not change every page.
func originOf(first int64) int64 { return first &^ (idset.ChunkSize - 1) }

func (s *segment) encode() string {
	block := binary.AppendVarint(nil, s.first)
	block = appendText(binary.AppendUvarint(block, flag(s.ids.roaring)), s.ids.data)
	block = binary.AppendUvarint(block, uint64(len(s.columns)))
	for _, column := range s.columns {
		block = binary.AppendUvarint(binary.AppendUvarint(block, flag(column.inexact)), uint64(len(column.pages)))
		for _, p := range column.pages {
			block = appendRef(appendValue(block, p.floor), p.ref)
		}
	}
	return string(block)
}

func flag(set bool) uint64 {
	if set {
		return 1
	}
	return 0
}

func decodeSegment(block string, columns int) (*segment, error) {
	d := decoder{rest: block}
	s := &segment{first: d.varint()}
	s.ids = posting{roaring: d.uvarint() == 1, data: d.text(), origin: originOf(s.first)}
	s.columns = make([]directory, d.count(2))
	for i := range s.columns {
		column := directory{inexact: d.uvarint() == 1, pages: make([]page, d.count(6))}
		for j := range column.pages {
			column.pages[j] = page{floor: d.value(), ref: d.ref()}
		}
		s.columns[i] = column
	}
	if d.failed || d.rest != "" || len(s.columns) != columns {
		return nil, Corrupt("a segment is malformed")
	}
	return s, nil
}

func (s *segment) eachPage(visit func(*page)) {
	for _, column := range s.columns {
		for i := range column.pages {
			visit(&column.pages[i])
		}
	}
}

func (s *segment) memoryBytes() int {
	bytes := len(s.ids.data) + len(s.columns)*int(unsafe.Sizeof(directory{}))
	s.eachPage(func(p *page) { bytes += int(unsafe.Sizeof(*p)) + len(p.floor.Text()) + len(p.data) })
	return bytes
}
