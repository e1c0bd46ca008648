package criteria

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/catalog"
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/target"
	"github.com/sqlite-quorum/sqlite-quorum/internal/rowsource"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Faceted is a column whose values are counted among the rows of a result.
type Faceted struct {
	bitmapindex.Column
	// at is the column's number in the index, or -1.
	at     int
	reader *rowsource.Reader
	// hasOwnCollation marks a plain column under a collation that the program defined.
	hasOwnCollation bool
}

// FacetedColumns returns the named columns, each in the plain and SET kinds in which the index has it, or else
// as a plain one. Without names it returns the index's plain and SET columns, or else the table's but its rowid.
func FacetedColumns(env *Env, t *target.Target, names []string) ([]Faceted, error) {
	var columns []Faceted
	add := func(c bitmapindex.Column, at int) { columns = append(columns, Faceted{Column: c, at: at}) }
	addIndexed := func(wanted *catalog.Column) {
		for at, c := range t.Columns {
			if !c.Kind.Definition().IsQGrams && (wanted == nil || c.Name == wanted.Name) {
				add(c, at)
			}
		}
	}
	if names == nil {
		if err := t.RequireColumns(); err != nil {
			return nil, err
		}
		addIndexed(nil)
	}
	declared, err := namedColumns(t, names)
	if err != nil {
		return nil, err
	}
	for _, column := range declared {
		before := len(columns)
		addIndexed(column)
		if len(columns) > before {
			continue
		}
		// It could be a SET column of the index under a new name.
		if err := t.RequireColumns(); err != nil {
			return nil, err
		}
		add(bitmapindex.Column{Name: column.Name}, -1)
	}
	for i := range columns {
		if err := columns[i].bind(env, t.Source); err != nil {
			return nil, err
		}
	}
	return columns, nil
}

// namedColumns returns each named column once. Without names, it returns those that a target without an index has by default.
func namedColumns(t *target.Target, names []string) (columns []*catalog.Column, err error) {
	table := t.Source.Table
	if names == nil && t.Index == nil {
		return slices.DeleteFunc(slices.Clone(table.Columns), func(c *catalog.Column) bool { return c == table.Alias }), nil
	}
	seen := map[*catalog.Column]bool{}
	for _, name := range names {
		column := table.Column(name)
		if column == nil {
			return nil, fmt.Errorf(`options: "columns": no column %.80q in %v`, name, table)
		}
		if !seen[column] {
			seen[column], columns = true, append(columns, column)
		}
	}
	return columns, nil
}

func (f *Faceted) bind(env *Env, source *rowsource.Source) error {
	f.reader = source.Read([]bitmapindex.Column{f.Column})
	if !f.Kind.Definition().WholeValues {
		return nil
	}
	collation, builtin, err := env.routines.Collation(source.Table.Column(f.Name).Collation)
	f.Collation, f.hasOwnCollation = collation, !builtin
	return err
}

// Frequencies counts the column's values among some live rows of the sets, and visits them in SQLite's order.
func (f *Faceted) Frequencies(env *Env, sets *Sets, rows *idset.Set, visit func(bitmapindex.Frequency)) error {
	if f.hasOwnCollation {
		return f.groupInSQLite(sets, rows, visit)
	}
	var err error
	if order := f.reader.Source().Table.Schema.BinaryOrder; f.Collation == value.Binary && order != value.Binary {
		err = f.groupAndSort(env, sets, rows, order, visit)
	} else {
		err = f.group(env, sets, rows, visit)
	}
	if errors.Is(err, bitmapindex.ErrInexact) {
		return f.groupInSQLite(sets, rows, visit)
	}
	return err
}

// group visits the values in the order that they have in UTF-8. It visits none if it gives ErrInexact.
func (f *Faceted) group(env *Env, sets *Sets, rows *idset.Set, visit func(bitmapindex.Frequency)) error {
	if sets.indexed && f.at >= 0 {
		err := sets.Snapshot.Frequencies(f.at, rows, env.interrupted, visit)
		if !errors.Is(err, bitmapindex.ErrInexact) {
			return err
		}
	}
	found, err := f.groupRows(sets, rows)
	if err != nil {
		return err
	}
	visitInOrder(found, f.Collation, visit)
	return nil
}

// groupAndSort is group for a database in UTF-16, where BINARY means another order.
func (f *Faceted) groupAndSort(env *Env, sets *Sets, rows *idset.Set, order value.Collation, visit func(bitmapindex.Frequency)) error {
	var found []bitmapindex.Frequency
	err := f.group(env, sets, rows, func(next bitmapindex.Frequency) { found = append(found, next) })
	if err != nil {
		return err
	}
	visitInOrder(found, order, visit)
	return nil
}

func visitInOrder(found []bitmapindex.Frequency, order value.Collation, visit func(bitmapindex.Frequency)) {
	slices.SortFunc(found, func(a, b bitmapindex.Frequency) int { return value.Compare(a.Term, b.Term, order) })
	for _, next := range found {
		visit(next)
	}
}

// groupRows reads the rows from the table. It gives ErrInexact for a plain value that UTF-8 cannot carry.
func (f *Faceted) groupRows(sets *Sets, rows *idset.Set) ([]bitmapindex.Frequency, error) {
	var found []bitmapindex.Frequency
	// lastCounted has the last position that each of found has counted. The rows of one id come together.
	var lastCounted []int64
	indexOf := map[value.Value]int{}
	count := func(position int64, term value.Value) {
		at, known := indexOf[value.Canonical(term, f.Collation)]
		if !known {
			at, term = len(found), term.Clone()
			indexOf[value.Canonical(term, f.Collation)] = at
			found, lastCounted = append(found, bitmapindex.Frequency{Term: term}), append(lastCounted, -1)
		}
		if lastCounted[at] != position {
			lastCounted[at] = position
			found[at].Rows++
		}
		if term != found[at].Term && value.CompareExact(term, found[at].Term, f.Collation) < 0 {
			found[at].Term = term.Clone()
		}
	}
	err := sets.readRows(f.reader, rows, func(position int64, key value.Value, row []value.Value) error {
		if row[0].IsLossy() && f.Kind.Definition().WholeValues {
			return bitmapindex.ErrInexact
		}
		return f.Terms(key, row[0], func(term value.Value) { count(position, term) })
	})
	return found, err
}

// groupInSQLite serves a plain column whose values only SQLite can compare.
func (f *Faceted) groupInSQLite(sets *Sets, rows *idset.Set, visit func(bitmapindex.Frequency)) error {
	ids, err := sets.Snapshot.IDs(rows)
	if err != nil || len(ids) == 0 {
		return err
	}
	return f.reader.Source().GroupBy(f.Name, ids, func(v value.Value, count int64) {
		visit(bitmapindex.Frequency{Term: v.Clone(), Rows: count})
	})
}
