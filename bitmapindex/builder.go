package bitmapindex

import (
	"errors"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// MaxSegmentRows is the most ids that a segment can number: one chunk of positions.
const MaxSegmentRows = idset.ChunkSize

// SegmentRows is the number of ids at which a new segment is full. Tests lower it, so that small tables have many.
var SegmentRows = func() *atomic.Int64 {
	rows := new(atomic.Int64)
	rows.Store(MaxSegmentRows)
	return rows
}()

const (
	// maxSegmentBytes is the memory at which a segment being built is full, however few its rows.
	maxSegmentBytes = 64 << 20
	// minThreadedRows is the least number of rows that are worth a second thread.
	minThreadedRows = 1 << 13
)

// builder turns rows into segments in memory, holding one at a time.
type builder struct {
	shape *Shape
	// strict makes a value that its kind cannot read an error, rather than a mark for later queries.
	strict   bool
	emit     func(*segmentRef) error
	capacity int

	ids          idWriter
	dictionaries []dictionary
	bytes        int
}

func newBuilder(shape *Shape, emit func(*segmentRef) error) *builder {
	b, found := spareBuilders.Get().(*builder)
	if !found || len(b.dictionaries) != len(shape.Columns) {
		b = &builder{dictionaries: make([]dictionary, len(shape.Columns))}
	}
	b.shape, b.emit, b.capacity = shape, emit, int(SegmentRows.Load())
	return b
}

// spareBuilders keeps the dictionaries of small segments, of which each write makes one.
var spareBuilders sync.Pool

// recycle gives up a builder that is not strict, and has emitted all its segments.
func (b *builder) recycle() {
	const maxMarks = 256 // Emptying a larger dictionary would take longer than making a small one.
	for i := range b.dictionaries {
		if cap(b.dictionaries[i].marks) > maxMarks {
			b.dictionaries[i] = dictionary{}
		}
	}
	b.shape, b.emit = nil, nil
	spareBuilders.Put(b)
}

// read adds the rows, and emits all the segments.
func (b *builder) read(rows func(Visitor) error) error {
	if err := rows(b.add); err != nil {
		return err
	}
	return b.flush(false)
}

// readSome is read for the rows of some ids.
func (b *builder) readSome(table Table, ids []value.Value) error {
	rows := func(visit Visitor) error { return table.Some(ids, visit) }
	if len(ids) < minThreadedRows {
		return b.read(rows)
	}
	return b.relay(rows)
}

// add is a Visitor.
func (b *builder) add(key value.Value, values []value.Value) error {
	row, err := b.number(key)
	if err != nil {
		return err
	}
	for i, v := range values {
		column, d := &b.shape.Columns[i], &b.dictionaries[i]
		if column.Kind == Plain {
			b.bytes += d.add(v, row) // Most columns are plain, and this spares them two calls.
			continue
		}
		bytes, err := d.addCell(column, key, v, row)
		if err != nil && b.strict {
			return err
		}
		b.bytes += bytes
	}
	return nil
}

// number returns the row of a key's id. A new id goes into a new segment if this one is full.
func (b *builder) number(key value.Value) (uint16, error) {
	id, _ := IDOf(key)
	order := 1
	if b.ids.rows > 0 {
		order = b.shape.CompareIDs(id, b.ids.last)
	}
	switch {
	case order < 0:
		return 0, fmt.Errorf("the table gave row %v out of order", id)
	case order == 0:
		b.ids.addKey(key)
		return uint16(b.ids.rows - 1), nil
	case b.bytes >= maxSegmentBytes || b.ids.rows == b.capacity:
		if err := b.flush(true); err != nil {
			return 0, err
		}
	}
	b.ids.addID(id, key)
	b.bytes += len(id.Text())
	return uint16(b.ids.rows - 1), nil
}

// flush ends the segment being built, if it has rows.
func (b *builder) flush(full bool) error {
	rows := b.ids.rows
	if rows == 0 {
		return nil
	}
	ref := b.ids.drain()
	ref.token, ref.full = NewToken(), full || rows == b.capacity
	columns := make([]lazyDirectory, len(b.dictionaries))
	failures := make([]error, len(columns))
	threads := 1
	if rows >= minThreadedRows {
		threads = int(Threads.Load())
	}
	inParallel(len(columns), threads, func(i int) {
		var dir *directory
		dir, failures[i] = b.dictionaries[i].drain(&b.shape.Columns[i], rows)
		columns[i].decoded.Store(dir)
	})
	if err := errors.Join(failures...); err != nil {
		return err
	}
	ref.inMemory.columns, b.bytes = columns, 0
	return b.emit(ref)
}
