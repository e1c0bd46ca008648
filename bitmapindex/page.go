package bitmapindex

import (
	"encoding/binary"
	"sort"

	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// page is a run of one column's entries, each a value and its posting, in the order of the values.
// Values that compare equal share a page. Landmarks let it be searched without being decoded first.
type page struct {
	entries string
	// landmarks holds the offsets of some entries, as 32-bit numbers.
	landmarks string
}

const (
	// pageBytes is the size at which a page ends. Two such rows fit one of SQLite's pages.
	pageBytes          = 1900
	entriesPerLandmark = 8
	landmarkBytes      = 4
)

var errPage = Corrupt("a page is malformed")

func decodePage(block string) (page, error) {
	d := decoder{rest: block}
	landmarks := d.take(uint64(d.count(landmarkBytes) * landmarkBytes))
	if d.failed {
		return page{}, errPage
	}
	return page{entries: d.rest, landmarks: landmarks}, nil
}

// within returns the entries whose values lie in a span.
func (p page) within(span Span, collation value.Collation) (string, error) {
	_, inside, _, err := p.split(span, collation)
	return inside, err
}

// split returns the entries below a span, inside it, and above it.
func (p page) split(span Span, collation value.Collation) (below, inside, above string, err error) {
	from, err := p.seek(span.From, collation)
	if err != nil {
		return "", "", "", err
	}
	var to int
	if span.From.value == span.To.value && span.To.side != sideEnd {
		to, err = p.scan(from, span.To, collation) // The entries of one value are few.
	} else {
		to, err = p.seek(span.To, collation)
	}
	to = max(from, to)
	return p.entries[:from], p.entries[from:to], p.entries[to:], err
}

// seek returns the offset of the first entry above a cut, or else that of the end.
func (p page) seek(cut Cut, collation value.Collation) (int, error) {
	if cut.side == sideEnd {
		return len(p.entries), nil
	}
	first := decoder{rest: p.entries}
	if cut.isBelow(first.value(), collation) {
		return 0, nil
	}
	above := sort.Search(len(p.landmarks)/landmarkBytes, func(i int) bool {
		d := decoder{rest: p.entries[p.landmark(i):]}
		return cut.isBelow(d.value(), collation)
	})
	if above == 0 {
		return p.scan(0, cut, collation)
	}
	return p.scan(p.landmark(above-1), cut, collation)
}

// scan is seek that reads each entry from an offset on.
func (p page) scan(start int, cut Cut, collation value.Collation) (int, error) {
	d := decoder{rest: p.entries[start:]}
	for d.rest != "" {
		offset := len(p.entries) - len(d.rest)
		if cut.isBelow(d.value(), collation) && !d.failed {
			return offset, nil
		}
		d.posting()
	}
	if d.failed {
		return 0, errPage
	}
	return len(p.entries), nil
}

func (p page) landmark(i int) int {
	offset := binary.LittleEndian.Uint32(bytesOf(p.landmarks)[i*landmarkBytes:])
	return int(min(uint64(offset), uint64(len(p.entries))))
}

// eachEntry visits the entries of a page, or of a part of one.
func eachEntry(entries string, visit func(value.Value, posting) error) error {
	for d := (decoder{rest: entries}); d.rest != ""; {
		v, p := d.value(), d.posting()
		if d.failed {
			return errPage
		}
		if err := visit(v, p); err != nil {
			return err
		}
	}
	return nil
}

// orEntriesInto sets the bits of all the postings of some entries, of a segment that has so many rows.
func orEntriesInto(plane *simd.Plane, entries string, rows int) error {
	for d := (decoder{rest: entries}); d.rest != ""; {
		d.skipValue()
		p := d.posting()
		if d.failed {
			return errPage
		}
		if err := p.orInto(plane, rows); err != nil {
			return err
		}
	}
	return nil
}

// pageEncoder makes one page at a time.
type pageEncoder struct {
	count              int
	entries, landmarks []byte
}

func (e *pageEncoder) add(entry []byte) {
	if e.count > 0 && e.count%entriesPerLandmark == 0 {
		e.landmarks = binary.LittleEndian.AppendUint32(e.landmarks, uint32(len(e.entries)))
	}
	e.entries = append(e.entries, entry...)
	e.count++
}

func (e *pageEncoder) size() int { return len(e.entries) + len(e.landmarks) }

// drain returns the page's block, and starts another.
func (e *pageEncoder) drain() string {
	var room [binary.MaxVarintLen64]byte
	block := string(appendNumber(room[:0], len(e.landmarks)/landmarkBytes)) + string(e.landmarks) + string(e.entries)
	e.count, e.entries, e.landmarks = 0, e.entries[:0], e.landmarks[:0]
	return block
}

// pageWriter cuts ascending entries into pages.
type pageWriter struct {
	collation value.Collation
	pages     []pageRef

	encoder     pageEncoder
	floor, last value.Value
	entry       []byte
}

func (w *pageWriter) add(v value.Value, rows []uint16) {
	w.entry = appendPosting(appendValue(w.entry[:0], v), rows)
	if w.encoder.count > 0 && w.encoder.size()+len(w.entry) > pageBytes && value.Compare(w.last, v, w.collation) != 0 {
		w.flush()
	}
	if w.encoder.count == 0 {
		w.floor = w.floorOf(v)
	}
	w.encoder.add(w.entry)
	w.last = v
}

func (w *pageWriter) flush() {
	if w.encoder.count > 0 {
		w.pages = append(w.pages, pageRef{floor: w.floor, block: block{data: w.encoder.drain()}})
	}
}

// drain returns the pages, and empties the writer.
func (w *pageWriter) drain() []pageRef {
	w.flush()
	pages := w.pages
	w.pages, w.floor, w.last = nil, value.Null(), value.Null()
	return pages
}

// floorOf returns a short value between the last one and v, which keeps long texts out of the directory.
func (w *pageWriter) floorOf(v value.Value) value.Value {
	for size := 16; size < len(v.Text()); size *= 2 {
		prefix := v.WithBytes(v.Text()[:size])
		if value.Compare(w.last, prefix, w.collation) < 0 && value.Compare(prefix, v, w.collation) <= 0 {
			return prefix.Clone()
		}
	}
	return v
}
