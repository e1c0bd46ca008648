package rowsource

import (
	"fmt"
	"strconv"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/catalog"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// IsKey reports whether a row can have v as its key.
func IsKey(v value.Value) bool {
	if v.Type() == value.TypeInt {
		return true
	}
	_, isID := bitmapindex.IDOf(v)
	return isID && !v.IsLossy() && len(v.Text()) <= bitmapindex.MaxKeyBytes
}

// idExpression returns SQL for a row's id, which compares as bitmapindex compares ids.
func (s *Source) idExpression() string {
	switch {
	case s.Key == nil:
		return s.ID
	case s.Key.Affinity.IsNumeric():
		// Such a column holds no plain text of an integer, so a B-tree on it gives the order.
		return s.ID + " COLLATE BINARY"
	}
	asInteger := "CAST(" + s.ID + " AS INTEGER)"
	return "CASE WHEN CAST(" + asInteger + " AS TEXT) = " + s.ID + " COLLATE BINARY THEN " + asInteger +
		" ELSE " + s.ID + " END COLLATE BINARY"
}

func (s *Source) orderByID() string { return " ORDER BY " + s.idExpression() }

// WithIDs calls use with a condition that only the rows of some ids meet. It holds during that call.
func (s *Source) WithIDs(ids []value.Value, use func(condition string) error) error {
	return s.values.lend(ids, func() error { return use("+" + s.idExpression() + inLentValues) })
}

// GroupBy counts, among some ids, those that have each value of a column. The values are borrowed, and come in the column's order.
func (s *Source) GroupBy(column string, ids []value.Value, visit func(v value.Value, ids int64)) error {
	if err := catalog.CheckBuiltins(s.conn, catalog.Min, catalog.Count); err != nil {
		return err
	}
	name := sqltext.Name(column)
	return s.WithIDs(ids, func(isWanted string) error {
		sql := "SELECT min(" + name + " COLLATE BINARY), count(DISTINCT " + s.idExpression() + ") FROM " + s.Table.Qualified() +
			" WHERE " + isWanted + " GROUP BY " + name + " ORDER BY " + name
		return s.conn.Each(sql, nil, func(row []value.Value) error {
			visit(row[0], row[1].Int())
			return nil
		})
	})
}

// HasID reports whether a row has an id that is text, or one that is a blob.
func (s *Source) HasID(of value.Type) (bool, error) {
	if s.Key == nil {
		return false, nil
	}
	// Numbers sort before text, and text before blobs. Unlike typeof(), that is beyond a host's reach.
	id := s.idExpression()
	condition := id + " >= '' AND " + id + " < x''"
	if of == value.TypeBlob {
		condition = id + " >= x''"
	}
	found, err := s.conn.Value("SELECT 1 FROM " + s.Table.Qualified() + " WHERE " + condition + " LIMIT 1")
	return !found.IsNull(), err
}

func (s *Source) badKey(key value.Value) error {
	row := "a row"
	rowid, err := s.rowidOf(key)
	if err == nil && !rowid.IsNull() {
		row = "row " + rowid.String()
	}
	fault := "does not convert to an integer"
	switch {
	case key.IsLossy():
		fault = "is not valid Unicode"
	case key.Type() != value.TypeReal:
		fault = fmt.Sprintf("is longer than %d KiB", bitmapindex.MaxKeyBytes>>10)
	}
	return fmt.Errorf("%s of %v has the key %v in column %q, which %s: correct it, or use another column as key=",
		row, s.Table, key, s.Key.Name, fault)
}

// rowidOf returns the rowid of the first row with a key, or NULL if the table has no rowids.
func (s *Source) rowidOf(key value.Value) (found value.Value, err error) {
	rowid, from := s.Table.Rowid(), " FROM "+s.Table.Qualified()
	if rowid == "" {
		return value.Null(), nil
	}
	if !key.IsLossy() {
		return s.conn.Value("SELECT min("+rowid+")"+from+" WHERE "+s.ID+" = ? COLLATE BINARY", key)
	}
	// It cannot be bound as the table has it.
	err = s.conn.Each("SELECT "+rowid+", "+s.ID+from+" ORDER BY 1", nil, func(row []value.Value) error {
		if found.IsNull() && row[1] == key {
			found = row[0]
		}
		return nil
	})
	return found, err
}

// IDsEqualTo returns, in ascending order, the ids of the rows whose key equals one of some ids under the key's collation.
// Under BINARY there are no others, so it returns nil.
func (s *Source) IDsEqualTo(ids []value.Value) (equal []value.Value, err error) {
	if len(ids) == 0 || sqltext.SameName(s.Key.Collation, "binary") {
		return nil, nil
	}
	sql := s.selectFrom(nil) + " WHERE " + s.ID + inLentValues
	err = s.values.lend(s.keysOf(ids), func() error {
		return s.each(sql, nil, func(key value.Value, _ []value.Value) error {
			id, _ := bitmapindex.IDOf(key)
			equal = append(equal, id.Clone())
			return nil
		})
	})
	return s.Shape(nil).SortIDs(equal), err
}

// CheckKeys returns an error if a row has one of these values, none of which IsKey accepts.
func (s *Source) CheckKeys(keys []value.Value) error {
	ignore := func(value.Value, []value.Value) error { return nil }
	for _, key := range keys {
		if key.IsLossy() {
			// It cannot be bound as the table has it.
			return s.each(s.selectFrom(nil), nil, ignore)
		}
	}
	if len(keys) == 0 {
		return nil
	}
	return s.values.lend(keys, func() error { return s.each(s.selectFrom(nil)+" WHERE "+s.ID+inLentValues, nil, ignore) })
}

// storedKeys tells how the table stores its integer ids, for an index in format 1. It is asked only
// about ids that have not changed since the root was stored, so what it has read holds until a change is undone.
type storedKeys struct {
	source *Source
	// others has the least key of each id that is stored as no integer at all. It is read on first use.
	others map[int64]value.Value
}

func (k *storedKeys) of(id int64) (value.Value, error) {
	switch k.source.Key.Affinity {
	case catalog.Text:
		return value.Text(strconv.FormatInt(id, 10)), nil
	case catalog.Real:
		return value.Real(float64(id)), nil
	case catalog.Blob:
		if err := k.read(); err != nil {
			return value.Null(), err
		}
		if key, found := k.others[id]; found {
			return key, nil
		}
	}
	return value.Int(id), nil
}

func (k *storedKeys) read() error {
	if k.others != nil {
		return nil
	}
	others, last := map[int64]value.Value{}, value.Null()
	err := k.source.Scan(nil, nil, func(key value.Value, _ []value.Value) error {
		id, _ := bitmapindex.IDOf(key)
		isFirst := id != last
		if id.Type() != value.TypeInt {
			return nil
		}
		last = id
		switch least, found := others[id.Int()]; {
		case key.Type() == value.TypeInt:
			delete(others, id.Int())
		case isFirst || found && key.Type() < least.Type():
			others[id.Int()] = key.Clone()
		}
		return nil
	})
	if err == nil {
		k.others = others
	}
	return err
}
