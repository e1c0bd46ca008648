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

// scanRows reads a table once, and returns at least count sets of positions.
// For each row, match calls meet with the numbers of the sets that the row belongs in.
func (s *Sets) scanRows(reader *rowsource.Reader, count int, match func(s *scanner, row []value.Value) error) ([]*idset.Set, error) {
	scan := &scanner{found: make([]idset.Accumulator, count)}
	visit := func(position int64, key value.Value, row []value.Value) error {
		scan.key, scan.position = key, position
		return match(scan, row)
	}
	var err error
	if s.only != nil {
		err = s.readRows(reader, s.only, visit)
	} else {
		err = s.readAll(reader, visit)
	}
	if err != nil {
		return nil, err
	}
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

// rowVisitor receives a row with its position. The key and the values are borrowed.
type rowVisitor func(position int64, key value.Value, row []value.Value) error

// readAll visits every row, by ascending id. If the sets have no snapshot yet, it numbers the rows and gives them one.
func (s *Sets) readAll(reader *rowsource.Reader, visit rowVisitor) error {
	var numbering bitmapindex.Numbering
	if s.Snapshot != nil {
		numbering = s.Snapshot.Numbering()
	} else {
		numbering = bitmapindex.NewNumbering(reader.Source().Shape(nil))
	}
	err := reader.All(func(key value.Value, row []value.Value) error {
		position, err := numbering.Position(key)
		if err != nil {
			return err
		}
		return visit(position, key, row)
	})
	if err != nil {
		return err
	}
	snapshot, err := numbering.End()
	if err == nil {
		s.use(snapshot)
	}
	return err
}

// scanShare is the share of the rows, as one in so many, past which a scan is quicker than fetching each.
const scanShare = 4

// readRows visits the rows at some live positions of the sets' snapshot, by ascending id.
func (s *Sets) readRows(reader *rowsource.Reader, positions *idset.Set, visit rowVisitor) error {
	// A reader of expressions must not run them on other rows, where they may fail or be slow.
	if !reader.Evaluates() && positions.Len() > s.Universe.Len()/scanShare+scanShare {
		return s.readAll(reader, func(position int64, key value.Value, row []value.Value) error {
			if !positions.Contains(position) {
				return nil
			}
			return visit(position, key, row)
		})
	}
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
