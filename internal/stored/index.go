package stored

import (
	"fmt"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/catalog"
	"github.com/sqlite-quorum/sqlite-quorum/internal/rowsource"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Index is one bitmap_index, as one connection sees it under one Schema.
type Index struct {
	Name   string
	Schema *Schema

	conn      *sqlite.Conn
	arguments []string
	tables    tables
	probeSQL  string

	names      *names
	binding    *Binding
	generation *generation
	routines   *catalog.Routines
	// withheld tells that an authorizer kept the last query from using the index.
	withheld bool
}

func (s *Schema) newIndex(name string, arguments []string) *Index {
	x := &Index{Name: name, Schema: s, conn: s.Conn, arguments: arguments, tables: tables{
		Meta: s.Qualify(name + metaSuffix), Data: s.Qualify(name + dataSuffix), Log: s.Qualify(name + logSuffix),
	}}
	x.routines = catalog.NewRoutines(s.Conn)
	last := " FROM " + x.tables.Log + " ORDER BY rowid DESC LIMIT 1)"
	x.probeSQL = "SELECT format, token, (SELECT rowid" + last + ", (SELECT token" + last + " FROM " + x.tables.Meta
	return x
}

// String names the index in a message.
func (x *Index) String() string { return x.Schema.Label(x.Name) }

// Owns reports whether a table is one of the index's own.
func (x *Index) Owns(table string) bool {
	return slices.ContainsFunc(tableSuffixes, func(suffix string) bool { return sqltext.SameName(table, x.Name+suffix) })
}

// TableName returns the name that the indexed table has, or last had.
func (x *Index) TableName() (string, error) {
	n, err := x.findNames()
	if err != nil {
		return "", x.blame(err)
	}
	return n.table, nil
}

// Binding ties an index to its table as that is now.
type Binding struct {
	// Source is nil if the table or the key is gone.
	Source *rowsource.Source
	// Columns are those of the index that the table has.
	Columns []bitmapindex.Column
	// Fault is why the schema alone makes the index stale, or "".
	Fault string

	reader *rowsource.Reader
	// whole tells that the table has all that the index needs.
	whole bool
	// incomplete tells that the table, the key or a column that the index names is gone, so that it cannot be rebuilt.
	incomplete bool
	computed   computedValues
	// changesOwnRow tells that the triggers may not see the values with which an UPDATE conflicts.
	changesOwnRow bool
}

func (b *Binding) shape() *bitmapindex.Shape { return b.Source.Shape(b.Columns) }

// Binding returns what the index covers.
func (x *Index) Binding() (*Binding, error) {
	b, err := x.bind()
	return b, x.blame(err)
}

func (x *Index) bind() (*Binding, error) {
	if x.binding != nil {
		return x.binding, nil
	}
	n, err := x.findNames()
	if err != nil {
		return nil, err
	}
	table, err := x.Schema.Table(n.table)
	if err != nil {
		return nil, err
	}
	b := x.bindTo(table, n)
	b.incomplete = b.Source == nil || !b.whole && !n.coversAll
	if b.whole {
		if b.Fault, err = x.triggerFault(b.Source); err != nil {
			return nil, err
		}
		if b.changesOwnRow, err = x.changesOwnRow(table); err != nil {
			return nil, err
		}
	}
	x.binding = b
	return b, nil
}

func (x *Index) bindTo(table *catalog.Table, n *names) *Binding {
	if table == nil {
		return &Binding{Fault: fmt.Sprintf("no ordinary table %q in %s", n.table, x.Schema.Name)}
	}
	var key *catalog.Column
	if n.key != "" {
		if key = table.Column(n.key); key == nil {
			return &Binding{Fault: fmt.Sprintf("no column %q in %v for key=", n.key, table)}
		}
	}
	source, err := rowsource.New(x.Schema.registry.Values, table, key)
	if err != nil {
		return &Binding{Fault: err.Error()}
	}
	b, wanted := &Binding{Source: source}, n.columns
	for _, c := range wanted {
		if table.Column(c.Name) == nil {
			b.Fault = fmt.Sprintf("no column %q in %v", c.Name, table)
		}
	}
	// A lost column may be there under a new name, so an index of the whole table takes all the columns afresh.
	if len(wanted) == 0 || n.coversAll && b.Fault != "" {
		wanted = nil
		for _, c := range table.Columns {
			if c != key && c != table.Alias {
				wanted = append(wanted, bitmapindex.Column{Name: c.Name})
			}
		}
	}
	for _, c := range wanted {
		column := table.Column(c.Name)
		if column == nil {
			continue
		}
		if c.Name = column.Name; c.Kind.Definition().WholeValues {
			c.Collation, _ = value.BuiltinCollation(column.Collation)
		}
		b.Columns = append(b.Columns, c)
	}
	b.reader, b.whole = source.Read(b.Columns), b.Fault == ""
	b.computed = computedValuesOf(b)
	return b
}

// blame puts the index's name in front of an error.
func (x *Index) blame(err error) error {
	if err == nil || sqlite.CodeOf(err) == sqlite.CodeInterrupt {
		return err
	}
	return fmt.Errorf("index %v: %w", x, x.unlessWithheld(err))
}
