// Package rowsource reads a table's rows under their ids, which are rowids or come from a key column.
package rowsource

import (
	"fmt"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/catalog"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Source is a table with a choice of ids. Rows with a NULL key are left out.
type Source struct {
	Table *catalog.Table
	// Key is nil where ids are rowids.
	Key *catalog.Column
	// ID is the quoted name of the key or the rowid.
	ID string

	conn   *sqlite.Conn
	values *Values
}

// New returns a table's rows by a key, or by rowid if that is nil.
func New(values *Values, table *catalog.Table, key *catalog.Column) (*Source, error) {
	s := &Source{Table: table, ID: table.Rowid(), conn: values.conn, values: values}
	switch {
	case key != nil && key != table.Alias:
		s.Key, s.ID = key, sqltext.Name(key.Name)
	case table.WithoutRowid:
		return nil, fmt.Errorf("%v is a WITHOUT ROWID table: it needs an index with key=column", table)
	case s.ID == "":
		return nil, fmt.Errorf("the columns of %v hide its rowid: it needs an index with key=column", table)
	}
	return s, nil
}

// IDName returns ID without its quotes.
func (s *Source) IDName() string {
	tokens, _ := sqltext.Tokenize(s.ID) // It is one quoted name.
	return tokens[0].Unquoted()
}

// Shape describes an index of some of the table's columns. It must not outlast its root or a rollback: see storedKeys.
func (s *Source) Shape(columns []bitmapindex.Column) *bitmapindex.Shape {
	shape := &bitmapindex.Shape{Columns: columns, IDOrder: s.Table.Schema.BinaryOrder}
	if s.Key != nil {
		shape.StoredKey = (&storedKeys{source: s}).of
	}
	return shape
}

// Scan visits every row, in ascending order of id, with the values of some expressions.
func (s *Source) Scan(expressions []string, args []value.Value, visit bitmapindex.Visitor) error {
	return s.each(s.selectAll(expressions), args, visit)
}

// RowidsWhere returns, in ascending order, the rowids of the rows that meet a condition. The source has no key.
func (s *Source) RowidsWhere(condition string, args ...value.Value) (ids []value.Value, err error) {
	err = s.each(s.selectFrom(nil)+" WHERE "+condition+" ORDER BY 1", args, func(id value.Value, _ []value.Value) error {
		ids = append(ids, id)
		return nil
	})
	return ids, err
}

// HighestRowids returns the highest so many rowids, in ascending order. The source has no key.
func (s *Source) HighestRowids(count int64) ([]value.Value, error) {
	highest := "(" + s.selectFrom(nil) + " ORDER BY 1 DESC LIMIT ?)"
	return s.RowidsWhere(s.ID+" IN "+highest, value.Int(count))
}

// RowCount counts the table's rows, whatever their keys.
func (s *Source) RowCount() (int64, error) {
	count, err := s.conn.Value("SELECT count(*) FROM " + s.Table.Qualified())
	return count.Int(), err
}

// IDCount counts the table's distinct ids.
func (s *Source) IDCount() (count int64, err error) {
	last := value.Null()
	err = s.Scan(nil, nil, func(key value.Value, _ []value.Value) error {
		if id, _ := bitmapindex.IDOf(key); id != last {
			count, last = count+1, id.Clone()
		}
		return nil
	})
	return count, err
}

func (s *Source) selectFrom(expressions []string) string {
	return "SELECT " + strings.Join(append([]string{s.keyAsStored()}, expressions...), ", ") + " FROM " + s.Table.Qualified()
}

func (s *Source) selectAll(expressions []string) string {
	if s.Key == nil {
		return s.selectFrom(expressions) + " NOT INDEXED" + s.orderByID()
	}
	return s.selectFrom(expressions) + s.orderByID()
}

func (s *Source) keyAsStored() string {
	if s.Key == nil {
		return s.ID
	}
	return s.asStored(s.Key)
}

// asStored spells a column so that sorting the rows leaves its values as they are.
func (s *Source) asStored(column *catalog.Column) string {
	name := sqltext.Name(column.Name)
	if s.Key == nil || !column.Generated || column.Affinity != catalog.Real {
		return name
	}
	// SQLite 3.40 turns the whole reals of a virtual column into integers when it sorts them.
	return fmt.Sprintf("CASE typeof(%s) WHEN 'real' THEN %[1]s * 1.0 ELSE %[1]s END", name)
}

func (s *Source) each(sql string, args []value.Value, visit bitmapindex.Visitor) error {
	sawNull := false
	return s.conn.Each(sql, args, func(row []value.Value) error {
		switch key := row[0]; {
		case key.IsNull() && !sawNull:
			// If it is an authorizer that makes the ids NULL, leaving their rows out would be wrong.
			sawNull = true
			return catalog.CheckReadable(s.conn, s.Table.Qualified(), s.Table.String(), s.IDName())
		case key.IsNull():
			return nil
		case !IsKey(key):
			return s.badKey(key)
		}
		return visit(row[0], row[1:])
	})
}
