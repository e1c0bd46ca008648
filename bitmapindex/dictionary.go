package bitmapindex

import (
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// dictionary gathers the terms of one column of the segment being built. The zero value is ready.
type dictionary struct {
	terms   []term
	marks   []mark
	inexact bool

	// The maps give each term's code once there are more than maxSearchedTerms. A write's segment has fewer.
	texts    map[string]uint32
	integers map[int64]uint32
	others   map[value.Value]uint32
}

const maxSearchedTerms = 8

type term struct {
	value   value.Value
	rows    uint32
	lastRow uint16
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
	code, known := d.find(v)
	if !known {
		d.marks = append(d.marks, mark{d.define(v, row), row})
		return markBytes + termBytes + len(v.Text())
	}
	t := &d.terms[code]
	if t.lastRow == row {
		return 0
	}
	t.rows, t.lastRow = t.rows+1, row
	d.marks = append(d.marks, mark{code, row})
	return markBytes
}

func (d *dictionary) find(v value.Value) (code uint32, known bool) {
	switch {
	case d.texts == nil:
		at := slices.IndexFunc(d.terms, func(t term) bool { return t.value == v })
		code, known = uint32(at), at >= 0
	case v.Type() == value.TypeText:
		code, known = d.texts[v.Text()]
	case v.Type() == value.TypeInt:
		code, known = d.integers[v.Int()]
	default:
		code, known = d.others[v]
	}
	return code, known
}

func (d *dictionary) define(v value.Value, row uint16) uint32 {
	code := uint32(len(d.terms))
	d.terms = append(d.terms, term{value: v.Clone(), rows: 1, lastRow: row})
	switch {
	case d.texts != nil:
		d.enter(code)
	case len(d.terms) > maxSearchedTerms || len(d.marks) > maxSearchedTerms*maxSearchedTerms:
		d.texts, d.integers, d.others = map[string]uint32{}, map[int64]uint32{}, map[value.Value]uint32{}
		for earlier := range code + 1 {
			d.enter(earlier)
		}
	}
	return code
}

func (d *dictionary) enter(code uint32) {
	switch v := d.terms[code].value; v.Type() {
	case value.TypeText:
		d.texts[v.Text()] = code
	case value.TypeInt:
		d.integers[v.Int()] = code
	default:
		d.others[v] = code
	}
}

// drain returns the directory of a segment with so many rows, and empties the dictionary.
func (d *dictionary) drain(column *Column, rows int) (*directory, error) {
	dir := &directory{
		pages:   d.pages(column.Collation),
		inexact: d.inexact,
		single:  column.Kind.Definition().WholeValues && len(d.marks) == rows,
	}
	clear(d.texts)
	clear(d.integers)
	clear(d.others)
	clear(d.terms)
	d.terms, d.marks, d.inexact = d.terms[:0], d.marks[:0], false
	return dir, dir.addSummaries(column, rows)
}

func (d *dictionary) pages(collation value.Collation) []pageRef {
	// A counting sort gathers each term's rows, which stay ascending.
	order, ends := make([]uint32, len(d.terms)), make([]uint32, len(d.terms))
	var total uint32
	for code, t := range d.terms {
		order[code], ends[code] = uint32(code), total
		total += t.rows
	}
	gathered := make([]uint16, total)
	for _, m := range d.marks {
		gathered[ends[m.code]] = m.row
		ends[m.code]++
	}
	slices.SortFunc(order, func(a, b uint32) int { return value.CompareExact(d.terms[a].value, d.terms[b].value, collation) })

	w := pageWriter{collation: collation}
	for _, code := range order {
		t := &d.terms[code]
		w.add(t.value, gathered[ends[code]-t.rows:ends[code]])
	}
	w.flush()
	return w.pages
}

// addSummaries gives a directory in memory its ranks or its sizes, where those are much quicker to read than the pages.
func (d *directory) addSummaries(column *Column, rows int) error {
	bytes := 0
	for _, p := range d.pages {
		bytes += len(p.data)
	}
	switch {
	case len(d.pages) < minRankedPages:
	case d.single && rankBytes(rows, len(d.pages)) <= bytes:
		derived, err := deriveRanks(rows, len(d.pages), walkInMemory(d.pages))
		if err != nil {
			return err
		}
		d.ranks = &block{data: derived.encode()}
	case !d.single && 2*rows <= bytes:
		derived, err := deriveSizes(column, rows, walkInMemory(d.pages))
		if err != nil {
			return err
		}
		d.sizes = &block{data: encodeSizes(derived)}
	}
	return nil
}
