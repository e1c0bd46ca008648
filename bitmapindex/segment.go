package bitmapindex

import (
	"unsafe"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// segmentRef is what a snapshot knows of a segment without reading it. It never changes.
type segmentRef struct {
	// token names the segment's content, which is the same in memory and wherever it is stored.
	token Token
	// Of the segment's ids, the first are integers, the next text, and the rest blobs.
	rows, integers, texts int
	lowest, highest       value.Value
	// full tells that the segment could take no more rows, so that merging it would gain nothing.
	full bool

	// A stored segment has the blocks from firstBlock to its own, which is head.
	firstBlock int64
	head       blockRef
	// inMemory is set for a segment that is not stored.
	inMemory *segment
	// legacy is set for a segment in format 1.
	legacy *legacyPart
}

// isConsecutive reports whether the segment's ids are integers without a gap, which are then not listed.
func (r *segmentRef) isConsecutive() bool {
	return r.integers == r.rows && uint64(r.highest.Int()-r.lowest.Int()) == uint64(r.rows-1)
}

// tail returns nil unless the segment is a tail.
func (r *segmentRef) tail() tail {
	if r.inMemory == nil {
		return nil
	}
	return r.inMemory.tail
}

func (r *segmentRef) lastBlock() int64 { return r.firstBlock + r.head.number }

// segment indexes up to 65,536 ids, and numbers them in ascending order from 0. These numbers are its rows.
type segment struct {
	ids     lazyDirectory
	columns []lazyDirectory
	keys    keyMarks
	// legacyIDs is set in format 1, whose pages hold ids and not rows.
	legacyIDs *legacyIDs
	// tail is set if the columns are made from it, and not decoded.
	tail tail

	fleeting fleetingOwner
}

// keyMarks is the rows whose key is of a kind that needs care.
type keyMarks struct {
	// asText and asReal are the integer ids that the table stores as no integer.
	asText, asReal posting
	// numberLike are the text ids that SQLite would take for numbers.
	numberLike posting
}

var errSegment = Corrupt("a segment is malformed")

// encode stores the pages of a segment in memory through put, and returns the segment's own block.
func (s *segment) encode(put func(data string) blockRef) string {
	encoded := s.keys.numberLike.appendTo(s.keys.asReal.appendTo(s.keys.asText.appendTo(nil)))
	encoded = appendText(encoded, s.ids.decoded.Load().encode(put))
	encoded = appendNumber(encoded, len(s.columns))
	for i := range s.columns {
		encoded = appendText(encoded, s.columns[i].decoded.Load().encode(put))
	}
	return string(encoded)
}

func decodeSegment(encoded string, columns int) (*segment, error) {
	d := decoder{rest: encoded}
	s := &segment{keys: keyMarks{asText: d.posting(), asReal: d.posting(), numberLike: d.posting()}}
	s.ids.encoded = d.text()
	s.columns = make([]lazyDirectory, d.upTo(columns))
	for i := range s.columns {
		s.columns[i].encoded = d.text()
	}
	if d.failed || d.rest != "" || len(s.columns) != columns {
		return nil, errSegment
	}
	return s, nil
}

func (s *segment) memoryBytes() int {
	bytes := s.ids.memoryBytes() + len(s.keys.asText.data) + len(s.keys.asReal.data) + len(s.keys.numberLike.data)
	if s.tail != nil {
		return bytes + s.tail.memoryBytes() + len(s.columns)*int(unsafe.Sizeof(directory{}))
	}
	for i := range s.columns {
		bytes += s.columns[i].memoryBytes()
	}
	if s.legacyIDs != nil {
		bytes += 8 * len(s.legacyIDs.ascending)
	}
	return bytes
}
