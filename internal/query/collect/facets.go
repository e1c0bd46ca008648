package collect

import (
	"cmp"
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
		found, err := columns[i].Frequencies(env, &s.Sets, rows)
		if err != nil {
			return nil, err
		}
		for _, frequency := range mostFrequent(found, limit) {
			facets = append(facets, Facet{columns[i].Name, frequency})
		}
	}
	return facets, nil
}

// mostFrequent keeps the order of ties. It overwrites the list, and sorts only a little more of it than it keeps.
func mostFrequent(found []bitmapindex.Frequency, limit int64) []bitmapindex.Frequency {
	most := len(found)
	if limit > 0 && limit < int64(most) {
		most = int(limit)
	}
	trim := func(kept []bitmapindex.Frequency) []bitmapindex.Frequency {
		slices.SortStableFunc(kept, func(a, b bitmapindex.Frequency) int { return cmp.Compare(b.Rows, a.Rows) })
		return kept[:min(most, len(kept))]
	}
	kept, toBeat := found[:0], int64(0)
	for _, next := range found {
		if next.Rows <= toBeat {
			continue
		}
		kept = append(kept, next)
		if len(kept) == 2*most {
			kept = trim(kept)
			toBeat = kept[most-1].Rows
		}
	}
	return trim(kept)
}
