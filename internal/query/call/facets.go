package call

import (
	"errors"
	"fmt"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// FacetOptions are the members that only match_facets takes.
type FacetOptions struct {
	// Columns is nil for the index's plain and SET columns.
	Columns []string
	// Limit is the most values for each column, or 0 for all.
	Limit int64
}

// ReadFacets is ReadPredicates for match_facets.
func ReadFacets(arguments []value.Value) ([]Predicate, Options, FacetOptions, error) {
	r := predicateReader{ownMembers: []string{"columns", "limit"}}
	if err := r.readAll(arguments); err != nil {
		return nil, Options{}, FacetOptions{}, err
	}
	columns, columnsErr := columnsIn(r.members["columns"])
	limit, limitErr := countIn("limit", r.members["limit"])
	if err := errors.Join(columnsErr, limitErr); err != nil {
		return nil, Options{}, FacetOptions{}, fmt.Errorf("options: %w", err)
	}
	return r.predicates, r.options, FacetOptions{Columns: columns, Limit: limit}, nil
}
