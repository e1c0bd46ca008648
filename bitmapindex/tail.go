package bitmapindex

import (
	"errors"
	"slices"
	"sort"
	"strings"
	"unsafe"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// A tail is the rows of the last few writes as the table gave them, by ascending id. It never changes.
//
// Each write replaces the newest segment, and to index even one row takes longer than a warm query.
// So while that segment is tiny, it is a tail: a look-up compares each row, and pages are made only on demand.
type tail []*tailRow

type tailRow struct {
	id, key value.Value
	values  []value.Value
	// bytes is the length of all its texts, and splitBytes that of those which are split into terms.
	bytes, splitBytes int
}

// Limits of a tail.
const (
	maxTailRows  = 32
	maxTailBytes = 256 << 10
	// Texts are split anew after each write.
	maxTailSplitBytes = 1 << 10
)

var errNoTail = errors.New("the rows do not suit a tail")

// after returns the tail once some ids, which ascend, have changed. It reads only their rows. The error may be errNoTail.
func (t tail) after(shape *Shape, changed []value.Value, table Table) (tail, error) {
	next := make(tail, 0, len(t)+len(changed))
	for _, row := range t {
		if !slices.Contains(changed, row.id) {
			next = append(next, row)
		}
	}
	suits := true
	err := table.Some(changed, func(key value.Value, values []value.Value) error {
		if !next.hasRoomFor(shape, values) {
			suits = false
			return errNoTail
		}
		row := newTailRow(shape, key, values)
		above := sort.Search(len(next), func(i int) bool { return shape.CompareIDs(next[i].id, row.id) > 0 })
		next = slices.Insert(next, above, row)
		return nil
	})
	if !suits {
		return nil, errNoTail
	}
	return next, err
}

func (t tail) hasRoomFor(shape *Shape, values []value.Value) bool {
	bytes, splitBytes := textBytes(shape, values)
	for _, row := range t {
		bytes += row.bytes
		splitBytes += row.splitBytes
	}
	fits := len(t) < maxTailRows && bytes <= maxTailBytes && splitBytes <= maxTailSplitBytes
	return fits && !slices.ContainsFunc(values, value.Value.IsLossy)
}

func textBytes(shape *Shape, values []value.Value) (bytes, splitBytes int) {
	for i := range values {
		bytes += len(values[i].Text())
		if shape.Columns[i].Kind != Plain {
			splitBytes += len(values[i].Text())
		}
	}
	return bytes, splitBytes
}

// newTailRow copies a borrowed row, with all its texts in one allocation.
func newTailRow(shape *Shape, key value.Value, values []value.Value) *tailRow {
	row := &tailRow{key: key.Clone(), values: make([]value.Value, len(values))}
	row.id, _ = IDOf(row.key)
	row.bytes, row.splitBytes = textBytes(shape, values)
	var texts strings.Builder
	texts.Grow(row.bytes)
	for i, v := range values {
		start := texts.Len()
		texts.WriteString(v.Text())
		row.values[i] = v.WithBytes(texts.String()[start:])
	}
	return row
}

// segment returns the segment of a tail that has rows.
func (t tail) segment(shape *Shape) *segmentRef {
	var ids idWriter
	for i, row := range t {
		if t.startsID(i) {
			ids.addID(row.id, row.key)
		} else {
			ids.addKey(row.key)
		}
	}
	ref := ids.drain()
	ref.token = NewToken()
	ref.inMemory.tail = t
	ref.inMemory.columns = make([]lazyDirectory, len(shape.Columns))
	return ref
}

// within returns the rows, a bit for each, whose value in a plain column lies in the spans.
func (t tail) within(column int, spans Spans, collation value.Collation) (rows uint64) {
	point, isPoint := spans.Point()
	for i, row := range t {
		v := &row.values[column]
		if isPoint && value.Equal(v, &point, collation) || !isPoint && spans.contain(*v, collation) {
			rows |= 1 << i
		}
	}
	return rows
}

// startsID reports whether a row is the first of its id.
func (t tail) startsID(i int) bool { return i == 0 || t[i].id != t[i-1].id }

// chunkOf returns the chunk of some rows in the tail's segment, which numbers so many ids.
func (t tail) chunkOf(rows uint64, place, ids int) idset.Chunk {
	if ids == len(t) {
		return idset.ChunkOfWord(int64(place), rows)
	}
	var numbers uint64
	number := -1
	for i := range t {
		if t.startsID(i) {
			number++
		}
		numbers |= (rows >> i & 1) << number
	}
	return idset.ChunkOfWord(int64(place), numbers)
}

// directory indexes one column of the tail, whose segment numbers so many ids.
func (t tail) directory(shape *Shape, column, ids int) (*directory, error) {
	var d dictionary
	number := -1
	for i, row := range t {
		if t.startsID(i) {
			number++
		}
		_, _ = d.addCell(&shape.Columns[column], row.key, row.values[column], uint16(number)) // A query finds the mark of a failure.
	}
	return d.drain(&shape.Columns[column], ids)
}

// memoryBytes allows for the pages that may be made of the rows.
func (t tail) memoryBytes() (bytes int) {
	for _, row := range t {
		bytes += 2 * (row.bytes + len(row.values)*int(unsafe.Sizeof(value.Value{})))
	}
	return bytes
}
