package criteria

import (
	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/rowsource"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// scanner is one pass over a table. Every scan puts its rows into sets here, and nowhere else.
type scanner struct {
	// key and position are those of the row being visited.
	key      value.Value
	position int64
	found    []idset.Accumulator
}

// scanRows reads a table once, and returns at least count sets of positions. Those are the positions of
// the snapshot that the sets have; if they have none yet, the scan numbers the rows and gives them one.
// For each row, match calls meet with the numbers of the sets that the row belongs in.
func (s *Sets) scanRows(reader *rowsource.Reader, count int, match func(s *scanner, row []value.Value) error) ([]*idset.Set, error) {
	var numbering bitmapindex.Numbering
	if s.Snapshot != nil {
		numbering = s.Snapshot.Numbering()
	} else {
		numbering = bitmapindex.NewNumbering(reader.Source().Shape(nil))
	}
	scan := &scanner{found: make([]idset.Accumulator, count)}
	err := reader.All(func(key value.Value, row []value.Value) (err error) {
		scan.key = key
		scan.position, err = numbering.Position(key)
		if err != nil {
			return err
		}
		return match(scan, row)
	})
	if err != nil {
		return nil, err
	}
	snapshot, err := numbering.End()
	if err != nil {
		return nil, err
	}
	s.use(snapshot)
	sets := make([]*idset.Set, len(scan.found))
	for i := range scan.found {
		sets[i] = scan.found[i].Set()
	}
	return sets, nil
}

// meet adds the row being visited to the set with this number.
func (s *scanner) meet(number int) {
	for len(s.found) <= number {
		s.found = append(s.found, idset.Accumulator{})
	}
	s.found[number].Add(s.position)
}

// readRows visits the rows at some live positions of the sets' snapshot, by ascending id.
func (s *Sets) readRows(
	reader *rowsource.Reader, positions *idset.Set, visit func(position int64, key value.Value, row []value.Value) error,
) error {
	size := positions.Len()
	wanted, ids := make([]int64, size), make([]value.Value, size)
	if _, err := s.Snapshot.InOrder(positions).Next(wanted, ids); err != nil {
		return err
	}
	next := 0
	return reader.Some(ids, func(key value.Value, row []value.Value) error {
		id, _ := bitmapindex.IDOf(key)
		for ids[next] != id {
			next++
		}
		return visit(wanted[next], key, row)
	})
}
