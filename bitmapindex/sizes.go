package bitmapindex

import (
	"math"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Sizes returns, for each row of the segment at a place, how many terms it has in a column. NULL and the
// marks that the column hides do not count, and terms that compare equal count once. The list must not be changed.
func (s *Snapshot) Sizes(column, place int) ([]uint32, error) {
	owner, key := s.partKey(s.segments[place], keySizes, int64(column))
	return through(s.cache, owner, key, func() ([]uint32, int, error) {
		r, err := s.reader(place, column)
		if err != nil {
			return nil, 0, err
		}
		if r.inexact {
			return nil, 0, ErrInexact
		}
		sizes, err := r.loadSizes()
		return sizes, 4 * len(sizes), err
	})
}

func (r *columnReader) loadSizes() (sizes []uint32, err error) {
	switch {
	case r.single:
		return r.sizesOfSingle()
	case r.sizes == nil:
		return deriveSizes(&r.snapshot.shape.Columns[r.column], r.ref.rows, r.walk)
	}
	err = r.snapshot.borrow(r.ref, *r.sizes, func(data string) (err error) {
		sizes, err = decodeSizes(data, r.ref.rows)
		return err
	})
	return sizes, err
}

// sizesOfSingle needs to read only which rows are NULL.
func (r *columnReader) sizesOfSingle() ([]uint32, error) {
	sizes := make([]uint32, r.ref.rows)
	for row := range sizes {
		sizes[row] = 1
	}
	nulls := union{rows: r.ref.rows}
	null := Point(value.Null())
	first, end := r.pagesOf(null, r.collation)
	if err := r.addPages(&nulls, null, first, end, false); err != nil {
		return nil, err
	}
	for _, chunk := range nulls.drainTo(nil, 0) {
		for _, row := range chunk.AppendLows(nil) {
			sizes[row] = 0
		}
	}
	return sizes, nil
}

func deriveSizes(column *Column, rows int, walk entryWalk) ([]uint32, error) {
	sizes := make([]uint32, rows)
	// A class is the terms that compare equal. countedIn is the last class that each row was counted for.
	class, countedIn := uint32(0), make([]uint32, rows)
	var last value.Value
	var listed []uint16
	err := walk(func(_ int, v value.Value, p posting) (err error) {
		if v.IsNull() || column.Hides(v) {
			return nil
		}
		if value.Compare(last, v, column.Collation) != 0 {
			class, last = class+1, v.Clone()
		}
		listed, err = p.appendRows(listed[:0], rows)
		for _, row := range listed {
			if countedIn[row] != class {
				countedIn[row] = class
				sizes[row]++
			}
		}
		return err
	})
	return sizes, err
}

func encodeSizes(sizes []uint32) string {
	encoded := make([]byte, 0, len(sizes))
	for _, size := range sizes {
		encoded = appendNumber(encoded, int(size))
	}
	return string(encoded)
}

func decodeSizes(encoded string, rows int) ([]uint32, error) {
	d := decoder{rest: encoded}
	sizes := make([]uint32, rows)
	for row := range sizes {
		sizes[row] = uint32(d.upTo(math.MaxInt32))
	}
	if d.failed || d.rest != "" {
		return nil, Corrupt("the sizes of a column are malformed")
	}
	return sizes, nil
}
