package catalog

import (
	"slices"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
)

// Affinity is a column's preferred type.
type Affinity string

// The affinities.
const (
	Blob    Affinity = "blob"
	Text    Affinity = "text"
	Numeric Affinity = "numeric"
	Integer Affinity = "integer"
	Real    Affinity = "real"
)

// IsNumeric reports whether the affinity turns text that reads as a number into one.
func (a Affinity) IsNumeric() bool { return a != Blob && a != Text }

// Column is one column of a table.
type Column struct {
	Name      string
	Position  int
	Affinity  Affinity
	Collation string
	NotNull   bool
	// Default is an expression, or "".
	Default   string
	Generated bool
	// Virtual tells that a generated column is computed on each read, and not stored.
	Virtual bool
}

// Table is an ordinary table.
type Table struct {
	*Object
	Schema       *Schema
	Columns      []*Column
	WithoutRowid bool
	// Alias is the INTEGER PRIMARY KEY, or nil.
	Alias *Column

	byName       map[string]*Column
	virtualCalls []Call
}

// rowidNames puts first the name that a column added later is least likely to take.
var rowidNames = []string{"_rowid_", "rowid", "oid"}

// Table describes the ordinary table of that name. It returns nil if there is none.
func (s *Schema) Table(name string) (*Table, error) {
	o := s.Find(name)
	if t := s.tables[o]; t != nil || !o.IsOrdinaryTable() {
		return t, nil
	}
	t := &Table{Object: o, Schema: s}
	if err := t.describe(); err != nil {
		return nil, err
	}
	t.virtualCalls = t.findVirtualCalls()
	s.tables[o] = t
	return t, nil
}

func (t *Table) describe() error {
	s := t.Schema
	listed, err := s.pragma("table_xinfo", t.Name)
	if err != nil {
		return err
	}
	t.WithoutRowid = t.hasOption("without")
	strict := t.hasOption("strict")
	collates := t.MayMention("collate")
	var primaryKey []*Column
	t.byName = make(map[string]*Column, len(listed))
	for i, row := range listed {
		c := &Column{
			Name: row[1].Text(), Position: i, Affinity: affinityOf(row[2].Text(), strict),
			NotNull: row[3].Int() != 0, Default: row[4].Text(), Generated: row[6].Int() >= 2, Virtual: row[6].Int() == 2,
		}
		c.Collation = "BINARY"
		if collates {
			if c.Collation, err = s.Conn.Collation(s.Name, t.Name, c.Name); err != nil {
				return err
			}
		}
		if row[5].Int() > 0 {
			primaryKey = append(primaryKey, c)
		}
		t.Columns, t.byName[sqltext.Fold(c.Name)] = append(t.Columns, c), c
	}
	if len(primaryKey) != 1 || t.WithoutRowid {
		return nil
	}
	// A primary key is the rowid exactly when it needs no index.
	indexes, err := s.pragma("index_list", t.Name)
	for _, index := range indexes {
		if index[3].Text() == "pk" {
			return nil
		}
	}
	t.Alias = primaryKey[0]
	return err
}

// hasOption reports whether a word, in lower case, is among the table's options.
func (t *Table) hasOption(word string) bool {
	if !t.MayMention(word) {
		return false
	}
	_, options := t.definitions()
	return slices.ContainsFunc(options, func(option sqltext.Token) bool { return option.Is(word) })
}

// definitions returns the tokens of each column's definition, and those of the table's options.
func (t *Table) definitions() (columns [][]sqltext.Token, options []sqltext.Token) {
	tokens, _ := sqltext.Tokenize(t.SQL) // SQLite has parsed it.
	return sqltext.FirstList(tokens)
}

func affinityOf(declared string, strict bool) Affinity {
	declared = sqltext.Fold(declared)
	has := func(parts ...string) bool {
		return slices.ContainsFunc(parts, func(part string) bool { return strings.Contains(declared, part) })
	}
	switch {
	case has("int"):
		return Integer
	case has("char", "clob", "text"):
		return Text
	case declared == "" || has("blob") || strict && declared == "any":
		return Blob
	case has("real", "floa", "doub"): //nolint:misspell // SQLite looks for these four letters.
		return Real
	default:
		return Numeric
	}
}

// Column returns the column of that name, or nil.
func (t *Table) Column(name string) *Column { return t.byName[sqltext.Fold(name)] }

// IsRowid reports whether name is one of the rowid's own names, and no column has taken it.
func (t *Table) IsRowid(name string) bool {
	return !t.WithoutRowid && t.Column(name) == nil && IsRowidName(name)
}

// IsRowidName reports whether name is rowid, _rowid_ or oid.
func IsRowidName(name string) bool { return slices.Contains(rowidNames, sqltext.Fold(name)) }

// Rowid returns the quoted name that reaches the rowid, or "" if none does.
func (t *Table) Rowid() string {
	if t.Alias != nil {
		return sqltext.Name(t.Alias.Name)
	}
	if i := slices.IndexFunc(rowidNames, t.IsRowid); i >= 0 {
		return sqltext.Name(rowidNames[i])
	}
	return ""
}

// Qualified returns the table's quoted name with its schema.
func (t *Table) Qualified() string { return t.Schema.Qualify(t.Name) }

// String names the table in a message.
func (t *Table) String() string { return t.Schema.Label(t.Name) }

// Label names one of the schema's objects in a message.
func (s *Schema) Label(name string) string {
	if s.Name == "main" {
		return name
	}
	return s.Name + "." + name
}
