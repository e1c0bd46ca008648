package criteria

import (
	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/rowsource"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// scanner is one pass over a table. Every scan puts its rows into sets here, and nowhere else.
type scanner struct {
	// id is that of the row being visited.
	id    int64
	all   idset.Accumulator
	found []idset.Accumulator
}

// scanRows reads a table once, and returns its universe and at least count sets.
// For each row, match calls meet with the numbers of the sets that the row belongs in.
func scanRows(
	read func(bitmapindex.Visitor) error, count int, match func(s *scanner, row []value.Value) error,
) (sets []*idset.Set, universe *idset.Set, err error) {
	s := &scanner{found: make([]idset.Accumulator, count)}
	err = read(func(id int64, row []value.Value) error {
		s.id = id
		s.all.Add(id)
		return match(s, row)
	})
	if err != nil {
		return nil, nil, err
	}
	sets = make([]*idset.Set, len(s.found))
	for i := range s.found {
		sets[i] = s.found[i].Set()
	}
	return sets, s.all.Set(), nil
}

// meet adds the row being visited to the set with this number.
func (s *scanner) meet(number int) {
	for len(s.found) <= number {
		s.found = append(s.found, idset.Accumulator{})
	}
	s.found[number].Add(s.id)
}

// selecting returns a way for scanRows to read the values of some expressions.
func selecting(source *rowsource.Source, expressions []string, args []value.Value) func(bitmapindex.Visitor) error {
	return func(visit bitmapindex.Visitor) error { return source.Scan(expressions, args, visit) }
}
