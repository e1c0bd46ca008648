package catalog

import (
	"fmt"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
)

// Unique is a UNIQUE index or constraint, or a primary key that is not the rowid.
type Unique struct {
	Terms []UniqueTerm
	// Where is the condition of a partial index, or "".
	Where string
}

// UniqueTerm is a column, or else an expression, and the collation under which it is unique.
type UniqueTerm struct {
	Column     *Column
	Expression string
	Collation  string
}

// Uniques returns all through which a REPLACE can delete a row, the rowid aside.
func (t *Table) Uniques() ([]Unique, error) {
	indexes, err := t.Schema.pragma("index_list", t.Name)
	if err != nil {
		return nil, err
	}
	var uniques []Unique
	for _, index := range indexes {
		if index[2].Int() == 0 {
			continue
		}
		u, err := t.unique(index[1].Text())
		if err != nil {
			return nil, err
		}
		uniques = append(uniques, u)
	}
	return uniques, nil
}

func (t *Table) unique(name string) (u Unique, err error) {
	var sql string
	if o := t.Schema.Find(name); o != nil && o.Type == "index" {
		sql = o.SQL
	}
	tokens, _ := sqltext.Tokenize(sql) // SQLite has parsed it.
	items, rest := sqltext.FirstList(tokens)
	if len(rest) > 1 {
		u.Where = sqltext.Source(sql, rest[1:])
	}
	rows, err := t.Schema.pragma("index_xinfo", name)
	for i, row := range rows {
		term := UniqueTerm{Collation: row[4].Text()}
		switch position := row[1].Int(); {
		case row[5].Int() == 0:
			continue
		case position >= 0:
			term.Column = t.Columns[position]
		case i < len(items):
			item := items[i]
			if last := item[len(item)-1]; len(item) > 1 && (last.Is("asc") || last.Is("desc")) {
				item = item[:len(item)-1]
			}
			term.Expression = sqltext.Source(sql, item)
		default:
			return u, fmt.Errorf("cannot read the definition of the index %q", name)
		}
		u.Terms = append(u.Terms, term)
	}
	return u, err
}

// Inputs returns the columns that are not generated and from which these take their values.
func (t *Table) Inputs(columns ...*Column) []*Column {
	var inputs []*Column
	seen := map[*Column]bool{}
	for pending := slices.Clone(columns); len(pending) > 0; pending = pending[1:] {
		c := pending[0]
		switch {
		case seen[c]:
		case c.Generated:
			pending = append(pending, t.generatedFrom(c)...)
		default:
			inputs = append(inputs, c)
		}
		seen[c] = true
	}
	return inputs
}

// generatedFrom returns the columns that a generated column names, or all if that cannot be told.
func (t *Table) generatedFrom(c *Column) []*Column {
	e := t.expressionOf(c)
	if e == nil {
		return t.Columns
	}
	return t.ColumnsOf(e)
}

// ColumnsOf returns the table's columns that an expression names, with repeats.
func (t *Table) ColumnsOf(e *sqltext.Expr) []*Column {
	var columns []*Column
	e.Walk(func(node *sqltext.Expr) {
		if node.Kind != sqltext.Reference {
			return
		}
		if c := t.Column(node.Token.Unquoted()); c != nil {
			columns = append(columns, c)
		}
	})
	return columns
}

// Spell returns an expression's text with each of the table's columns as column spells it.
// A double-quoted name that is no column becomes the string that SQLite takes it for.
func (t *Table) Spell(e *sqltext.Expr, source string, column func(quoted string) string) string {
	return e.Rewrite(source, func(reference *sqltext.Expr) string {
		name := reference.Token.Unquoted()
		switch {
		case t.Column(name) != nil || t.IsRowid(name):
			return column(sqltext.Name(name))
		case reference.Token.IsDoubleQuoted():
			return sqltext.Literal(name)
		}
		return ""
	})
}
