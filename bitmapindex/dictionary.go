package bitmapindex

import (
	"slices"
	"sync"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// dictionary gathers the terms of one column of the segment being built. The zero value is ready.
type dictionary struct {
	termTable
	marks   []mark
	inexact bool
}

// mark says that a row has the term at index code.
type mark struct {
	code uint32
	row  uint16
}

// Rough costs in memory, by which a builder bounds a segment.
const (
	markBytes = 8
	termBytes = 112
)

// add records that a row has the borrowed term v, and returns the memory that this took.
func (d *dictionary) add(v value.Value, row uint16) int {
	if v.IsLossy() {
		d.inexact, v = true, value.Text(v.Text())
	}
	code := d.codeOf(v)
	t, bytes := &d.terms[code], markBytes
	if t.rows == 0 {
		bytes += termBytes + len(v.Text())
	} else if t.lastRow == row {
		return 0
	}
	t.rows, t.lastRow = t.rows+1, row
	d.marks = append(d.marks, mark{code, row})
	return bytes
}

// addCell is add for each term of a cell. A cell that its kind cannot read gets the mark of that, and the error says why.
func (d *dictionary) addCell(column *Column, key, v value.Value, row uint16) (bytes int, err error) {
	err = column.Terms(key, v, func(t value.Value) { bytes += d.add(t, row) })
	if err != nil {
		bytes += d.add(value.Null(), row)
	}
	return bytes, err
}

// drain returns the directory of a segment with so many rows, and empties the dictionary.
func (d *dictionary) drain(column *Column, rows int) (*directory, error) {
	dir := &directory{
		pages:   pageList{built: d.pages(column.Collation)},
		inexact: d.inexact,
		single:  column.Kind.Definition().WholeValues && len(d.marks) == rows,
	}
	d.reset()
	d.marks, d.inexact = d.marks[:0], false
	return dir, dir.addSummaries(column, rows)
}

// pageMaker is the working memory that turns a dictionary into pages.
type pageMaker struct {
	sorter   termSorter
	ends     []uint32
	gathered []uint16
	writer   pageWriter
}

var pageMakers = sync.Pool{New: func() any { return new(pageMaker) }}

func (d *dictionary) pages(collation value.Collation) []pageRef {
	m := pageMakers.Get().(*pageMaker)
	defer pageMakers.Put(m)
	// A counting sort gathers each term's rows, which stay ascending.
	m.ends = slices.Grow(m.ends[:0], len(d.terms))[:len(d.terms)]
	m.gathered = slices.Grow(m.gathered[:0], len(d.marks))[:len(d.marks)]
	ends, gathered := m.ends, m.gathered
	var total uint32
	for code := range d.terms {
		ends[code] = total
		total += d.terms[code].rows
	}
	for _, mark := range d.marks {
		gathered[ends[mark.code]] = mark.row
		ends[mark.code]++
	}

	m.writer.collation = collation
	for _, code := range m.sorter.sort(d.terms, collation) {
		t := &d.terms[code]
		m.writer.add(t.value, gathered[ends[code]-t.rows:ends[code]])
	}
	return m.writer.drain()
}

// addSummaries gives a directory in memory its ranks or its sizes, where those are much quicker to read than the pages.
func (d *directory) addSummaries(column *Column, rows int) error {
	bytes := 0
	for _, p := range d.pages.built {
		bytes += len(p.data)
	}
	switch {
	case d.pages.len() < minRankedPages:
	case d.single && rankBytes(rows, d.pages.len()) <= bytes:
		derived, err := deriveRanks(rows, d.pages.len(), walkInMemory(d.pages.built))
		if err != nil {
			return err
		}
		d.ranks = &block{data: derived.encode()}
	case !d.single && 2*rows <= bytes:
		derived, err := deriveSizes(column, rows, walkInMemory(d.pages.built))
		if err != nil {
			return err
		}
		d.sizes = &block{data: encodeSizes(derived)}
	}
	return nil
}
