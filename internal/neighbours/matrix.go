package neighbours

import (
	"cmp"
	"slices"
	"unsafe"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Term is a criterion: a value, in the form of value.Canonical, in one of the compared columns.
type Term struct {
	Value  value.Value
	Column int32
	Weight uint16
}

// Matrix says which rows of one segment have which terms, and the reverse. With it a search reads neither the table
// nor a bitmap, which is much quicker where the terms are many and each has few rows. It never changes.
//
// Terms are known by their numbers, and rows by their ranks: their places in the order of size.
type Matrix struct {
	terms []Term
	// numbers is by column.
	numbers []termNumbers
	// ranksOfTerm ascend.
	ranksOfTerm lists[uint16]
	termsOfRank lists[uint32]
	// bitsetAt tells, for each dense term, where its words begin in bitsets.
	bitsetAt map[uint32]int
	bitsets  []uint64

	rankOfRow, rowOfRank []uint16
	sizeOfRank           []int64
	// leastOfBlock is the size of every blockRows-th rank, apart from the others so that a search reads little.
	leastOfBlock []int64

	bytes int
}

// lists is many short lists in one piece of memory.
type lists[T any] struct {
	// starts has one more element than there are lists.
	starts []uint32
	items  []T
}

func (l *lists[T]) at(i uint32) []T { return l.items[l.starts[i]:l.starts[i+1]] }

// termNumbers finds the terms of one column.
type termNumbers struct {
	integers map[int64]uint32
	texts    map[string]uint32
	others   map[value.Value]uint32
}

func (n *termNumbers) get(v value.Value) (number uint32, found bool) {
	switch v.Type() {
	case value.TypeInt:
		number, found = n.integers[v.Int()]
	case value.TypeText:
		number, found = n.texts[v.Text()]
	default:
		number, found = n.others[v]
	}
	return number, found
}

func (n *termNumbers) set(v value.Value, number uint32) {
	switch v.Type() {
	case value.TypeInt:
		n.integers[v.Int()] = number
	case value.TypeText:
		n.texts[v.Text()] = number
	default:
		n.others[v] = number
	}
}

// The memory of a matrix, in bytes. An entry is one term of one row.
const (
	BytesPerEntry = 2 + 4
	bytesPerRow   = 2 + 2 + 4 + 8
	bytesPerTerm  = int(unsafe.Sizeof(Term{})) + 4 + 40
)

// MemoryBytes estimates the memory that the matrix keeps alive.
func (m *Matrix) MemoryBytes() int { return m.bytes }

// Entries returns how many terms the rows have in all.
func (m *Matrix) Entries() int { return len(m.termsOfRank.items) }

func (m *Matrix) blocks() int { return len(m.leastOfBlock) }

// MatrixBuilder makes a Matrix.
type MatrixBuilder struct {
	matrix     *Matrix
	rowsOfTerm lists[uint16]
	// sizes and termCounts are by row.
	sizes      []int64
	termCounts []uint32
}

// NewMatrixBuilder returns a builder for so many rows and columns, with room for so many entries.
func NewMatrixBuilder(rows, columns, entries int) *MatrixBuilder {
	m := &Matrix{numbers: make([]termNumbers, columns), bytes: rows * bytesPerRow}
	for column := range m.numbers {
		m.numbers[column] = termNumbers{map[int64]uint32{}, map[string]uint32{}, map[value.Value]uint32{}}
	}
	return &MatrixBuilder{
		matrix:     m,
		rowsOfTerm: lists[uint16]{starts: []uint32{0}, items: make([]uint16, 0, entries)},
		sizes:      make([]int64, rows),
		termCounts: make([]uint32, rows),
	}
}

// Add takes over a new term, and copies its distinct rows.
func (b *MatrixBuilder) Add(term Term, rows []uint16) {
	m := b.matrix
	m.numbers[term.Column].set(term.Value, uint32(len(m.terms)))
	m.terms = append(m.terms, term)
	m.bytes += bytesPerTerm + len(term.Value.Text()) + BytesPerEntry*len(rows)
	b.rowsOfTerm.items = append(b.rowsOfTerm.items, rows...)
	b.rowsOfTerm.starts = append(b.rowsOfTerm.starts, uint32(len(b.rowsOfTerm.items)))
	for _, row := range rows {
		b.sizes[row] += int64(term.Weight)
		b.termCounts[row]++
	}
}

// Matrix ends the builder's use.
func (b *MatrixBuilder) Matrix() *Matrix {
	b.rankRows()
	b.listTermsOfRanks()
	b.listRanksOfTerms()
	b.addBitsets()
	return b.matrix
}

func (b *MatrixBuilder) rankRows() {
	m, rows := b.matrix, len(b.sizes)
	m.rowOfRank = make([]uint16, rows)
	for row := range rows {
		m.rowOfRank[row] = uint16(row)
	}
	slices.SortFunc(m.rowOfRank, func(x, y uint16) int { return cmp.Or(cmp.Compare(b.sizes[x], b.sizes[y]), int(x)-int(y)) })
	m.rankOfRow = make([]uint16, rows)
	m.sizeOfRank = make([]int64, rows)
	for rank, row := range m.rowOfRank {
		m.rankOfRow[row] = uint16(rank)
		m.sizeOfRank[rank] = b.sizes[row]
		if rank%blockRows == 0 {
			m.leastOfBlock = append(m.leastOfBlock, b.sizes[row])
		}
	}
}

func (b *MatrixBuilder) listTermsOfRanks() {
	m := b.matrix
	starts := make([]uint32, len(m.rowOfRank)+1)
	nextOfRow := make([]uint32, len(m.rowOfRank))
	for rank, row := range m.rowOfRank {
		nextOfRow[row] = starts[rank]
		starts[rank+1] = starts[rank] + b.termCounts[row]
	}
	items := make([]uint32, len(b.rowsOfTerm.items))
	for number := range uint32(len(m.terms)) {
		for _, row := range b.rowsOfTerm.at(number) {
			items[nextOfRow[row]] = number
			nextOfRow[row]++
		}
	}
	m.termsOfRank = lists[uint32]{starts, items}
}

// listRanksOfTerms writes over the rows of the terms, whose lists have the same lengths.
func (b *MatrixBuilder) listRanksOfTerms() {
	m := b.matrix
	m.ranksOfTerm = b.rowsOfTerm
	items := m.ranksOfTerm.items
	nextOfTerm := slices.Clone(m.ranksOfTerm.starts)
	for rank := range uint32(len(m.rowOfRank)) {
		for _, number := range m.termsOfRank.at(rank) {
			items[nextOfTerm[number]] = uint16(rank)
			nextOfTerm[number]++
		}
	}
}
