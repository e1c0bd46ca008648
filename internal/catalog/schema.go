// Package catalog reads what a connection's schemas declare: tables, columns, UNIQUE indexes and functions.
package catalog

import (
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Object is one row of sqlite_schema.
type Object struct {
	Row, RootPage          int64
	Type, Name, Table, SQL string

	foldedSQL string
}

// MayMention is false only if the object's declaration surely lacks a name or a keyword. It is far quicker than parsing that.
func (o *Object) MayMention(word string) bool {
	if o.foldedSQL == "" {
		o.foldedSQL = sqltext.Fold(o.SQL)
	}
	// A quote inside a name may be doubled there.
	return strings.Contains(o.foldedSQL, sqltext.Fold(word)) || strings.ContainsAny(word, "'\"`")
}

// IsOrdinaryTable reports whether the object is a table that is not virtual.
func (o *Object) IsOrdinaryTable() bool { return o != nil && o.Type == "table" && o.RootPage > 0 }

// Schema is one database's declarations at one moment. Its tables are described on first use,
// so it must not be used once the schema has changed.
type Schema struct {
	Conn    *sqlite.Conn
	Name    string
	Version int64
	UTF16   bool
	// BinaryOrder is how the collation BINARY orders text, which depends on the encoding.
	BinaryOrder value.Collation
	Objects     []*Object

	named, triggers map[string]*Object
	tables          map[*Object]*Table
}

// Load reads a schema.
func Load(conn *sqlite.Conn, name string) (*Schema, error) {
	s := &Schema{
		Conn: conn, Name: name,
		named: map[string]*Object{}, triggers: map[string]*Object{}, tables: map[*Object]*Table{},
	}
	if name == "temp" && !conn.IsOpen(name) {
		return s, nil
	}
	if err := checkDeclarationsReadable(conn, name); err != nil {
		return nil, err
	}
	rows, err := conn.Rows("SELECT rowid, rootpage, type, name, tbl_name, sql, CAST('a' AS BLOB) FROM " +
		s.Qualify("sqlite_master") + " ORDER BY rowid")
	if err != nil || len(rows) == 0 {
		return s, err
	}
	for _, row := range rows {
		o := &Object{Row: row[0].Int(), RootPage: row[1].Int(), Type: row[2].Text(), Name: row[3].Text(), Table: row[4].Text(), SQL: row[5].Text()}
		s.Objects = append(s.Objects, o)
		if o.Type == "trigger" {
			s.triggers[sqltext.Fold(o.Name)] = o
		} else {
			s.named[sqltext.Fold(o.Name)] = o
		}
	}
	switch rows[0][6].Text() {
	case "a\x00":
		s.UTF16, s.BinaryOrder = true, value.BinaryUTF16LE
	case "\x00a":
		s.UTF16, s.BinaryOrder = true, value.BinaryUTF16BE
	}
	conn.SetUTF16(s.UTF16)
	version, err := conn.Value("PRAGMA " + sqltext.Name(name) + ".schema_version")
	s.Version = version.Int()
	return s, err
}

// Find returns the table, view or index of that name, or nil.
func (s *Schema) Find(name string) *Object { return s.named[sqltext.Fold(name)] }

// Trigger returns the trigger of that name, or nil.
func (s *Schema) Trigger(name string) *Object { return s.triggers[sqltext.Fold(name)] }

// Qualify quotes the name of one of the schema's objects.
func (s *Schema) Qualify(name string) string { return sqltext.Qualified(s.Name, name) }

// IsShadow reports whether a table belongs to a virtual table.
func (s *Schema) IsShadow(name string) (bool, error) {
	rows, err := s.pragma("table_list", name)
	return len(rows) > 0 && rows[0][2].Text() == "shadow", err
}

// IndexColumns returns the names of the columns that an index lists; an expression has "".
func (s *Schema) IndexColumns(index string) ([]string, error) {
	rows, err := s.pragma("index_info", index)
	names := make([]string, len(rows))
	for i, row := range rows {
		names[i] = row[2].Text()
	}
	return names, err
}

func (s *Schema) pragma(name, argument string) ([][]value.Value, error) {
	return s.Conn.Rows("PRAGMA " + sqltext.Name(s.Name) + "." + name + "(" + sqltext.Literal(argument) + ")")
}
