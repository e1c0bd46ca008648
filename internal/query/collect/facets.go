package collect

import (
	"cmp"
	"math"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/criteria"
)

// Facet is how many of the selected rows have one value in a column.
type Facet struct {
	Column string
	bitmapindex.Frequency
}

// Facets returns each column's values, the most frequent first and then in their order. A limit of 0 keeps them all.
func Facets(s *Selection, env *criteria.Env, columns []criteria.Faceted, limit int64) ([]Facet, error) {
	rows, err := Matches(s).rows()
	if err != nil || rows.IsEmpty() {
		return nil, err
	}
	var facets []Facet
	for i := range columns {
		best := mostFrequent{limit: cmp.Or(limit, math.MaxInt64)}
		if err := columns[i].Frequencies(env, &s.Sets, rows, best.add); err != nil {
			return nil, err
		}
		best.trim()
		for _, frequency := range best.kept {
			facets = append(facets, Facet{columns[i].Name, frequency})
		}
	}
	return facets, nil
}

// mostFrequent keeps the best of the values that it is given, and never more than twice its limit. Of tied values, the first wins.
type mostFrequent struct {
	limit int64
	kept  []bitmapindex.Frequency
	// toBeat is a number of rows that as many values as the limit have reached.
	toBeat int64
}

func (m *mostFrequent) add(next bitmapindex.Frequency) {
	if next.Rows <= m.toBeat {
		return
	}
	m.kept = append(m.kept, next)
	if int64(len(m.kept))/2 == m.limit {
		m.trim()
		m.toBeat = m.kept[m.limit-1].Rows
	}
}

// trim sorts the values, and drops those past the limit.
func (m *mostFrequent) trim() {
	slices.SortStableFunc(m.kept, func(a, b bitmapindex.Frequency) int { return cmp.Compare(b.Rows, a.Rows) })
	m.kept = m.kept[:min(m.limit, int64(len(m.kept)))]
}
