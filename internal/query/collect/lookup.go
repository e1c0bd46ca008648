package collect

import (
	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Equality is the collation under which SQLite is going to compare a value with the rows that a look-up gives.
type Equality struct {
	Collation value.Collation
	// IsUnknown marks a collation of the host's own, under which any text may equal any other.
	IsUnknown bool
}

// StartAt starts on the rows that may equal a value, for SQLite to compare.
// That is one at most, unless the comparison converts the keys or folds them.
func (c *Cursor) StartAt(set RowSet, reading Reading, wanted value.Value, equality Equality) error {
	if err := c.start(set, reading); err != nil || c.snapshot == nil {
		return err
	}
	found, err := c.findsByID(wanted, equality)
	switch {
	case err != nil:
		return err
	case found:
		return c.turnToID(set, wanted)
	case wanted.Type() == value.TypeText && reading.By != Rowid && !equality.IsUnknown:
		return c.turnToFolded(set, wanted, equality.Collation)
	}
	reading.By = ID
	return c.StartInOrder(set, reading)
}

// findsByID reports whether only the row with the id that a value stands for can equal it.
func (c *Cursor) findsByID(wanted value.Value, equality Equality) (bool, error) {
	switch {
	case c.reading.By == Rowid:
		return c.snapshot.HasOnlyIntegers(), nil
	case wanted.Type() == value.TypeText:
		// An integer id may have a key that is text.
		return equality == Equality{} || c.reading.By == ID && c.snapshot.HasOnlyIntegers(), nil
	case c.reading.By == Key && wanted.IsNumber():
		numberLike, err := c.snapshot.NumberLikeID()
		return numberLike.IsNull(), err
	}
	return true, nil
}

func (c *Cursor) turnToID(set RowSet, wanted value.Value) error {
	id, isID := bitmapindex.IDOf(wanted)
	if !isID {
		return nil
	}
	position, found, err := c.snapshot.Position(id)
	if found {
		c.score, found, err = set.scoreOf(position)
	}
	if found {
		c.rest = &sortedRows{{position: position, id: id}}
	}
	return err
}

// foldedRows is the rows of one row set by their keys, as a collation folds those. Without it, a join would read all rows for each look-up.
type foldedRows struct {
	of        RowSet
	collation value.Collation
	byKey     map[value.Value]sortedRows
}

func (c *Cursor) turnToFolded(set RowSet, wanted value.Value, collation value.Collation) (err error) {
	if c.folded == nil || c.folded.of != set || c.folded.collation != collation {
		c.folded, err = foldRows(set, collation)
		if err != nil {
			return err
		}
	}
	rows := c.folded.byKey[foldKey(wanted, collation)]
	c.rest, c.scorer = &rows, set
	return nil
}

func foldRows(set RowSet, collation value.Collation) (*foldedRows, error) {
	if err := set.prepareScores(); err != nil {
		return nil, err
	}
	rows, err := set.rows()
	if err != nil {
		return nil, err
	}
	sorted, err := sortRows(set.snapshot(), rows, Key)
	if err != nil {
		return nil, err
	}
	folded := &foldedRows{of: set, collation: collation, byKey: make(map[value.Value]sortedRows, len(*sorted))}
	for _, row := range *sorted {
		key := foldKey(row.identity, collation)
		folded.byKey[key] = append(folded.byKey[key], row)
	}
	return folded, nil
}

// foldKey returns one value for all keys that may compare equal. Affinity may turn the text '7' into the number.
func foldKey(key value.Value, collation value.Collation) value.Value {
	folded := value.Canonical(key, collation)
	if id, isID := bitmapindex.IDOf(folded); isID {
		return id
	}
	return folded
}
