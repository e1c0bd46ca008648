package query

import (
	"fmt"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/catalog"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
)

// mentions are the names in a query, by which its table is found.
type mentions struct {
	schema, table string
	columns       []mention
	seen          map[string]int
	// rowids are the names of the rowid among them. A table may also declare such a column.
	rowids []string
}

type mention struct {
	name string
	// mayBeString marks a double-quoted name, which SQLite takes for a string if no column has it.
	mayBeString bool
}

func (m *mentions) addColumn(name string, mayBeString bool) {
	if m.seen == nil {
		m.seen = map[string]int{}
	}
	folded := sqltext.Fold(name)
	if at, seen := m.seen[folded]; seen {
		m.columns[at].mayBeString = m.columns[at].mayBeString && mayBeString
		return
	}
	m.seen[folded] = len(m.columns)
	m.columns = append(m.columns, mention{name, mayBeString})
}

func (m *mentions) add(e *sqltext.Expr) (err error) {
	e.Walk(func(node *sqltext.Expr) {
		if node.Kind != sqltext.Reference || isTruthValue(node) {
			return
		}
		if name := node.Token.Unquoted(); !catalog.IsRowidName(name) {
			m.addColumn(name, mayBeString(node))
		} else if name = sqltext.Fold(name); !slices.Contains(m.rowids, name) {
			m.rowids = append(m.rowids, name)
		}
		if n := len(node.Qualifiers); n > 0 {
			if m.table != "" && !sqltext.SameName(m.table, node.Qualifiers[n-1]) {
				err = fmt.Errorf("it names the table %q, but the query is on %q", node.Qualifiers[n-1], m.table)
			}
			if m.table = node.Qualifiers[n-1]; n == 2 {
				m.schema = node.Qualifiers[0]
			}
		}
	})
	return err
}

// isTruthValue reports whether a reference is TRUE or FALSE, unless a column has that name.
func isTruthValue(reference *sqltext.Expr) bool {
	return len(reference.Qualifiers) == 0 && (reference.Token.Is("true") || reference.Token.Is("false"))
}

func mayBeString(reference *sqltext.Expr) bool {
	return len(reference.Qualifiers) == 0 && reference.Token.IsDoubleQuoted()
}

// fit is how well a table suits the names: it lacks so many columns, and so many that may be strings.
type fit struct{ lacking, strings int }

func (m *mentions) fitOf(table *catalog.Table) (f fit) {
	for _, c := range m.columns {
		switch {
		case table.Column(c.name) != nil:
		case c.mayBeString:
			f.strings++
		default:
			f.lacking++
		}
	}
	return f
}
