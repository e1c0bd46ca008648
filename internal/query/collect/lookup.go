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

// StartAmong is StartAt for the values of an IN, whose collation SQLite does not tell.
func (c *Cursor) StartAmong(set RowSet, reading Reading, wanted []value.Value) error {
	if err := c.start(set, reading); err != nil || c.snapshot == nil {
		return err
	}
	var ids []value.Value
	for _, v := range wanted {
		found, err := c.findsByID(v, Equality{IsUnknown: true})
		if err != nil {
			return err
		}
		if !found || v.MayBeNumber() {
			reading.By = ID
			return c.StartInOrder(set, reading)
		}
		if id, isID := bitmapindex.IDOf(v); isID {
			ids = append(ids, id)
		}
	}
	return c.turnToIDs(set, c.snapshot.Shape().SortIDs(ids))
}

// knownScores is the scores at some positions.
type knownScores map[int64]int64

func (known knownScores) fillScores(rows, scores []int64) {
	for i, position := range rows {
		scores[i] = known[position]
	}
}

func (c *Cursor) turnToIDs(set RowSet, ids []value.Value) error {
	var rows sortedRows
	scores := knownScores{}
	for _, id := range ids {
		row, score, err := c.find(set, id)
		if err != nil {
			return err
		}
		if row != nil {
			rows = append(rows, *row)
			scores[row.position] = score
		}
	}
	c.rest, c.scorer = &rows, scores
	return nil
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
	row, score, err := c.find(set, id)
	if row != nil {
		c.rest, c.score = &sortedRows{*row}, score
	}
	return err
}

// find returns the row of an id and its score, or nil if the set lacks it.
func (c *Cursor) find(set RowSet, id value.Value) (row *sortedRow, score int64, err error) {
	position, found, err := c.snapshot.Position(id)
	if found {
		score, found, err = set.scoreOf(position)
	}
	if !found {
		return nil, 0, err
	}
	return &sortedRow{position: position, id: id}, score, err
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
