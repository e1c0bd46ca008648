// Package rowsource reads a table's rows under their ids, which are rowids or the values of a key column.
package rowsource

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/catalog"
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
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

// Scan visits every row, in any order, with the values of some expressions.
func (s *Source) Scan(expressions []string, args []value.Value, visit bitmapindex.Visitor) error {
	return s.each(s.selectFrom(expressions), args, visit)
}

// IDs returns every id.
func (s *Source) IDs() (*idset.Set, error) { return s.IDsWhere("1") }

// IDsWhere returns the ids of the rows that meet a condition.
func (s *Source) IDsWhere(condition string, args ...value.Value) (*idset.Set, error) {
	var ids idset.Accumulator
	err := s.each(s.selectFrom(nil)+" WHERE "+condition, args, func(id int64, _ []value.Value) error {
		ids.Add(id)
		return nil
	})
	return ids.Set(), err
}

// HighestIDs returns the highest so many rowids that are not in a set.
func (s *Source) HighestIDs(count int64, except *idset.Set) (*idset.Set, error) {
	var ids idset.Accumulator
	limit := []value.Value{value.Int(count + except.Len())}
	err := s.each(s.selectFrom(nil)+" ORDER BY 1 DESC LIMIT ?", limit, func(id int64, _ []value.Value) error {
		if count > 0 && !except.Contains(id) {
			ids.Add(id)
			count--
		}
		return nil
	})
	return ids.Set(), err
}

// RowCount counts the table's rows, whatever their keys.
func (s *Source) RowCount() (int64, error) {
	count, err := s.conn.Value("SELECT count(*) FROM " + s.Table.Qualified())
	return count.Int(), err
}

func (s *Source) selectFrom(expressions []string) string {
	return "SELECT " + strings.Join(append([]string{s.ID}, expressions...), ", ") + " FROM " + s.Table.Qualified()
}

func (s *Source) each(sql string, args []value.Value, visit bitmapindex.Visitor) error {
	return s.conn.Each(sql, args, func(row []value.Value) error {
		id, whole := row[0].Whole()
		switch {
		case whole:
			return visit(id, row[1:])
		case row[0].IsNull():
			return nil
		}
		return s.badKey(row[0])
	})
}

func (s *Source) badKey(key value.Value) error {
	row := "a row"
	if rowid := s.Table.Rowid(); rowid != "" {
		sql := "SELECT min(" + rowid + ") FROM " + s.Table.Qualified() + " WHERE " + s.ID + " = ? COLLATE BINARY"
		if id, err := s.conn.Value(sql, key); err == nil && !id.IsNull() {
			row = "row " + id.String()
		}
	}
	return fmt.Errorf("%s of %v has the key %v in column %q, which does not convert to an integer: "+
		"correct it, or use another column as key=", row, s.Table, key, s.Key.Name)
}

// CheckKeys returns an error if a row has one of these keys, none of which converts to an integer.
func (s *Source) CheckKeys(keys []value.Value) error {
	if len(keys) == 0 {
		return nil
	}
	return s.values.lend(keys, func() error {
		_, err := s.IDsWhere(s.ID + inLentValues)
		return err
	})
}

const inLentValues = " IN (SELECT +as_blob FROM " + valuesTable + ")"

// Reader is a bitmapindex.Table: it reads chosen columns in the order of the ids.
type Reader struct {
	source    *Source
	all, some string
	// one, unless it is "", reads the rows of one id, without that id.
	one string
}

// Read returns a reader of the columns, each in the form that its kind takes.
func (s *Source) Read(columns []bitmapindex.Column) *Reader {
	expressions := make([]string, len(columns))
	for i, c := range columns {
		if expressions[i] = sqltext.Name(c.Name); c.Kind == bitmapindex.SeparatedSet || c.Kind == bitmapindex.QGrams {
			expressions[i] = "CAST(" + expressions[i] + " AS TEXT)"
		} else if column := s.Table.Column(c.Name); s.Key != nil && column != nil && column.Generated && column.Affinity == catalog.Real {
			// SQLite 3.40 turns the whole reals of a virtual column into integers when it sorts them.
			expressions[i] = fmt.Sprintf("CASE typeof(%s) WHEN 'real' THEN %[1]s * 1.0 ELSE %[1]s END", expressions[i])
		}
	}
	from, some, order := s.selectFrom(expressions), inLentValues, " ORDER BY 1"
	if s.Key == nil {
		from, some = from+" NOT INDEXED", " BETWEEN ? AND ?"
	} else if !s.Key.Affinity.IsNumeric() {
		order = " ORDER BY CAST(" + s.ID + " AS INTEGER)"
	}
	r := &Reader{source: s, all: from + order, some: from + " WHERE " + s.ID + some + order}
	if len(columns) > 0 && (s.Key == nil || s.Key.Affinity.IsNumeric()) {
		r.one = "SELECT " + strings.Join(expressions, ", ") + " FROM " + s.Table.Qualified() + " WHERE " + s.ID + " = ?"
	}
	return r
}

// All implements bitmapindex.Table.
func (r *Reader) All(visit bitmapindex.Visitor) error { return r.source.each(r.all, nil, visit) }

// Some implements bitmapindex.Table.
func (r *Reader) Some(ids *idset.Set, visit bitmapindex.Visitor) error {
	if id, _ := ids.Min(); ids.Len() == 1 && r.one != "" {
		return r.source.conn.Each(r.one, []value.Value{value.Int(id)}, func(row []value.Value) error { return visit(id, row) })
	}
	if r.source.Key != nil {
		return r.someKeys(ids, visit)
	}
	var runs []idset.Run
	var bounds [2]value.Value
	for _, chunk := range ids.Chunks() {
		runs = chunk.AppendRuns(runs[:0])
		for _, run := range runs {
			bounds[0], bounds[1] = value.Int(chunk.Base()+int64(run.First)), value.Int(chunk.Base()+int64(run.Last))
			if err := r.source.each(r.some, bounds[:], visit); err != nil {
				return err
			}
		}
	}
	return nil
}

// keysPerStatement bounds the memory of one look-up. Without a B-tree on the key, each is a scan.
const keysPerStatement = 1 << 18

func (r *Reader) someKeys(ids *idset.Set, visit bitmapindex.Visitor) error {
	s, rest := r.source, ids.Iterator()
	batch := make([]int64, min(ids.Len(), keysPerStatement))
	var keys []value.Value
	for n := rest.NextMany(batch); n > 0; n = rest.NextMany(batch) {
		keys = keys[:0]
		for _, id := range batch[:n] {
			if keys = append(keys, value.Int(id)); s.Key.Affinity == catalog.Blob {
				keys = append(keys, value.Text(strconv.FormatInt(id, 10)))
			}
		}
		err := s.values.lend(keys, func() error {
			return s.each(r.some, nil, func(id int64, row []value.Value) error {
				// A program's own collation may find other keys equal.
				if id < batch[0] || id > batch[n-1] || !ids.Contains(id) {
					return nil
				}
				return visit(id, row)
			})
		})
		if err != nil {
			return err
		}
	}
	return nil
}
