package query

import (
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/call"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/collect"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/criteria"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// facetsPlan serves the counting of values among the rows of a threshold.
type facetsPlan struct {
	*symmetricPlan
	columns []criteria.Faceted
	limit   int64
}

func (s *Session) planFacets(arguments []value.Value) (*facetsPlan, error) {
	given, options, own, err := call.ReadFacets(arguments)
	if err != nil {
		return nil, err
	}
	p, err := s.planPredicates(given, options, own.Columns)
	if err != nil {
		return nil, err
	}
	columns, err := criteria.FacetedColumns(s.env, p.target, own.Columns)
	return &facetsPlan{p, columns, own.Limit}, err
}

// Facets answers match_facets(T, pred...).
func (s *Session) Facets(arguments []value.Value) ([]collect.Facet, error) {
	c, err := readSymmetric(call.Threshold, arguments)
	if err != nil {
		return nil, err
	}
	return inSnapshot(s, func() ([]collect.Facet, error) {
		p, memos, err := planFor(s, facetsFamily, c.rest, func() (*facetsPlan, error) { return s.planFacets(c.rest) })
		if err != nil {
			return nil, err
		}
		selection, _, err := p.selectRows(s.env, memos, c, criteria.AtOnce)
		if err != nil {
			return nil, err
		}
		return collect.Facets(selection, s.env, p.columns, p.limit)
	})
}
