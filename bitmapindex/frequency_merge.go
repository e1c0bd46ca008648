package bitmapindex

import (
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// frequencyList is the frequencies in one segment, in the order of their terms: each an encoded term, and then
// a number of rows. Equal terms may follow each other if no row has both. For a column of distinct
// values it takes a fraction of the memory of a []Frequency, and the garbage collector need not read it.
type frequencyList []byte

func (l frequencyList) with(term value.Value, rows int) frequencyList {
	return appendNumber(appendValue(l, term), rows)
}

// frequencySource is what is left of one list.
type frequencySource struct {
	head Frequency
	rest decoder
}

// advance reports whether there was another frequency.
func (s *frequencySource) advance() bool {
	if s.rest.rest == "" {
		return false
	}
	s.head = Frequency{Term: s.rest.value(), Rows: int64(s.rest.uvarint())}
	return true
}

// frequencyMerge is a heap of sources, the least term first. It spares each comparison the indirect call of container/heap.
type frequencyMerge struct {
	sources   []*frequencySource
	collation value.Collation
}

const termsPerPoll = 1 << 16

// mergeFrequencies visits the sum for each term, in their order.
func mergeFrequencies(lists []string, collation value.Collation, poll func() error, visit func(Frequency)) error {
	m := frequencyMerge{collation: collation}
	sources := make([]frequencySource, len(lists))
	for i, list := range lists {
		sources[i].rest.rest = list
		if sources[i].advance() {
			m.sources = append(m.sources, &sources[i])
		}
	}
	slices.SortFunc(m.sources, m.compare) // A sorted list is a heap.
	for terms := 1; len(m.sources) > 0; terms++ {
		visit(m.takeEqual())
		if terms%termsPerPoll != 0 {
			continue
		}
		if err := poll(); err != nil {
			return err
		}
	}
	return nil
}

func (m *frequencyMerge) compare(a, b *frequencySource) int {
	return value.Compare(a.head.Term, b.head.Term, m.collation)
}

// takeEqual removes the least term and all that equal it.
func (m *frequencyMerge) takeEqual() Frequency {
	sum := m.take()
	for len(m.sources) > 0 && value.Compare(m.sources[0].head.Term, sum.Term, m.collation) == 0 {
		next := m.take()
		sum.Rows += next.Rows
		if next.Term != sum.Term && value.CompareExact(next.Term, sum.Term, m.collation) < 0 {
			sum.Term = next.Term
		}
	}
	return sum
}

func (m *frequencyMerge) take() Frequency {
	least := m.sources[0].head
	if !m.sources[0].advance() {
		last := len(m.sources) - 1
		m.sources[0], m.sources = m.sources[last], m.sources[:last]
	}
	m.sinkFirst()
	return least
}

func (m *frequencyMerge) sinkFirst() {
	heap := m.sources
	for at, child := 0, 1; child < len(heap); at, child = child, 2*child+1 {
		if child+1 < len(heap) && m.compare(heap[child+1], heap[child]) < 0 {
			child++
		}
		if m.compare(heap[at], heap[child]) <= 0 {
			return
		}
		heap[at], heap[child] = heap[child], heap[at]
	}
}
