package bitmapindex

import (
	"fmt"
	"unicode/utf8"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/terms"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// A segment ends with a chunk once it has minSegmentIDs, or with any id once it takes maxSegmentBytes to build.
const (
	minSegmentIDs   = idset.ChunkSize / 2
	maxSegmentBytes = 64 << 20
)

// builder turns rows into segments, holding one at a time.
type builder struct {
	columns []Column
	// strict makes a value that its kind cannot read an error, rather than a mark for later queries.
	strict bool
	emit   func(*segment) error

	ids          []int64
	dictionaries []dictionary
	bytes        int
}

func newBuilder(columns []Column, emit func(*segment) error) *builder {
	b := &builder{columns: columns, emit: emit, dictionaries: make([]dictionary, len(columns))}
	for i := range b.dictionaries {
		b.dictionaries[i] = newDictionary()
	}
	return b
}

// add is a Visitor that ends segments as they fill.
func (b *builder) add(id int64, row []value.Value) error {
	if n := len(b.ids); n > 0 && id > b.ids[n-1] &&
		(b.bytes >= maxSegmentBytes || n >= minSegmentIDs && id>>idset.ChunkBits != b.ids[n-1]>>idset.ChunkBits) {
		if err := b.flush(); err != nil {
			return err
		}
	}
	return b.extend(id, row)
}

// extend adds a row to the segment being built.
func (b *builder) extend(id int64, row []value.Value) error {
	if n := len(b.ids); n == 0 || id > b.ids[n-1] {
		b.ids = append(b.ids, id)
	} else if id < b.ids[n-1] {
		return fmt.Errorf("the table gave row %d out of order", id)
	}
	at := uint32(len(b.ids) - 1)
	for i, v := range row {
		column, d := &b.columns[i], &b.dictionaries[i]
		if column.Kind == Plain {
			b.bytes += d.add(v, at)
			continue
		}
		if err := column.Terms(id, v, func(t value.Value) { b.bytes += d.add(t, at) }); err != nil {
			if b.strict {
				return err
			}
			b.bytes += d.add(value.Null(), at)
		}
		if column.Kind == QGrams && !v.IsNull() {
			b.bytes += d.add(value.Int(int64(utf8.RuneCountInString(terms.Fold(v.Text())))), at)
		}
	}
	return nil
}

// flush ends the segment being built, if it has rows.
func (b *builder) flush() error {
	if len(b.ids) == 0 {
		return nil
	}
	return b.emit(b.drain())
}

// drain returns the segment being built, which may be empty, and starts another.
func (b *builder) drain() *segment {
	s := &segment{columns: make([]directory, len(b.columns))}
	if len(b.ids) == 0 {
		return s
	}
	s.first = b.ids[0]
	ids := decoder{rest: string(appendPosting(nil, b.ids, originOf(s.first)))}
	s.ids = ids.posting(originOf(s.first))
	threads := 1
	if len(b.ids) >= minSegmentIDs {
		threads = int(Threads.Load())
	}
	inParallel(len(b.columns), threads, func(i int) { s.columns[i] = b.dictionaries[i].drain(b.ids, b.columns[i].Collation) })
	b.ids, b.bytes = b.ids[:0], 0
	return s
}
