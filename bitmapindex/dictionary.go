package bitmapindex

import (
	"slices"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Page sizes. A page ends where its content says, so a change moves only the nearest boundaries.
const (
	meanPageBytes = 2 << 10
	maxPageBytes  = 8 << 10
)

// dictionary gathers the terms of one column of the segment being built.
type dictionary struct {
	texts    map[string]uint32
	integers map[int64]uint32
	others   map[value.Value]uint32
	terms    []term
	marks    []mark
	inexact  bool
}

type term struct {
	value   value.Value
	rows    uint32
	lastRow uint32
}

// mark says that the segment's id at index row has the term at index code.
type mark struct{ code, row uint32 }

// Rough costs in memory, by which a builder bounds a segment.
const (
	markBytes = 8
	termBytes = 112
)

func newDictionary() dictionary {
	return dictionary{texts: map[string]uint32{}, integers: map[int64]uint32{}, others: map[value.Value]uint32{}}
}

// add records that a row has the borrowed term v, and returns the memory that this took.
func (d *dictionary) add(v value.Value, row uint32) int {
	var code uint32
	var known bool
	switch v.Type() {
	case value.TypeText:
		code, known = d.texts[v.Text()]
		d.inexact = d.inexact || v.IsLossy()
	case value.TypeInt:
		code, known = d.integers[v.Int()]
	default:
		code, known = d.others[v]
	}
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

func (d *dictionary) define(v value.Value, row uint32) uint32 {
	code := uint32(len(d.terms))
	switch v.Type() {
	case value.TypeText:
		v = value.Text(strings.Clone(v.Text()))
		d.texts[v.Text()] = code
	case value.TypeInt:
		d.integers[v.Int()] = code
	default:
		v = v.Clone()
		d.others[v] = code
	}
	d.terms = append(d.terms, term{value: v, rows: 1, lastRow: row})
	return code
}

// drain returns the pages of what was added, and empties the dictionary. ids are the segment's.
func (d *dictionary) drain(ids []int64, collation value.Collation) directory {
	// A counting sort gathers each term's ids, which stay ascending.
	order, ends := make([]uint32, len(d.terms)), make([]uint32, len(d.terms))
	var total uint32
	for code, t := range d.terms {
		order[code], ends[code] = uint32(code), total
		total += t.rows
	}
	gathered := make([]int64, total)
	for _, m := range d.marks {
		gathered[ends[m.code]] = ids[m.row]
		ends[m.code]++
	}
	slices.SortFunc(order, func(a, b uint32) int { return value.CompareExact(d.terms[a].value, d.terms[b].value, collation) })

	pages := pageWriter{collation: collation, origin: originOf(ids[0])}
	for _, code := range order {
		t := &d.terms[code]
		pages.add(t.value, gathered[ends[code]-t.rows:ends[code]])
	}
	pages.flush()
	drained := directory{pages: pages.pages, inexact: d.inexact}

	clear(d.texts)
	clear(d.integers)
	clear(d.others)
	clear(d.terms)
	d.terms, d.marks, d.inexact = d.terms[:0], d.marks[:0], false
	return drained
}

// pageWriter cuts ascending entries into pages.
type pageWriter struct {
	collation value.Collation
	origin    int64
	pages     []page

	floor, last value.Value
	data        []byte
	full        bool
}

func (w *pageWriter) add(v value.Value, ids []int64) {
	if w.full && value.Compare(w.last, v, w.collation) != 0 {
		w.flush()
		w.floor = w.floorOf(v)
	}
	start := len(w.data)
	w.data = appendValue(w.data, v)
	dice := hashOf(w.data[start:])
	w.data = appendPosting(w.data, ids, w.origin)
	w.last, w.full = v, int(dice%meanPageBytes) < len(w.data)-start || len(w.data) >= maxPageBytes
}

func (w *pageWriter) flush() {
	if len(w.data) > 0 {
		w.pages = append(w.pages, page{floor: w.floor, data: string(w.data)})
		w.data = w.data[:0]
	}
}

// floorOf returns a short value between the last one and v, which keeps long texts out of the directory.
func (w *pageWriter) floorOf(v value.Value) value.Value {
	for size := 8; size < len(v.Text()); size *= 2 {
		prefix := value.Text(v.Text()[:size])
		if v.Type() == value.TypeBlob {
			prefix = value.Blob(prefix.Text())
		}
		if value.Compare(w.last, prefix, w.collation) < 0 && value.Compare(prefix, v, w.collation) <= 0 {
			return prefix.Clone()
		}
	}
	return v
}

// hashOf must give the same result in every process, or 'optimize' would rewrite unchanged pages.
func hashOf(data []byte) uint32 {
	var hash uint64
	for _, b := range data {
		hash = (hash ^ uint64(b)) * 0x9e3779b97f4a7c15
	}
	return uint32(hash >> 40)
}
