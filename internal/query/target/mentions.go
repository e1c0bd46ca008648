package target

import (
	"fmt"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/catalog"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
)

// Mentions are the names in a query, by which its table is found.
type Mentions struct {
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

// Columns returns the names of the columns, each once, in the order of their first mention.
func (m *Mentions) Columns() []string {
	var names []string
	for _, c := range m.columns {
		names = append(names, c.name)
	}
	return names
}

// AddColumn adds a name that is surely a column's.
func (m *Mentions) AddColumn(name string) { m.addColumn(name, false) }

func (m *Mentions) addColumn(name string, mayBeString bool) {
	if m.seen == nil {
		m.seen = map[string]int{}
	}
	folded := sqltext.Fold(name)
	at, seen := m.seen[folded]
	if seen {
		m.columns[at].mayBeString = m.columns[at].mayBeString && mayBeString
		return
	}
	m.seen[folded] = len(m.columns)
	m.columns = append(m.columns, mention{name, mayBeString})
}

// Add adds the names in an expression. It fails if they belong to more than one table.
func (m *Mentions) Add(e *sqltext.Expr) (err error) {
	e.Walk(func(part *sqltext.Expr) {
		if part.Kind != sqltext.Reference || IsTruthValue(part) {
			return
		}
		m.addName(part)
		if conflict := m.addQualifiers(part.Qualifiers); conflict != nil {
			err = conflict
		}
	})
	return err
}

func (m *Mentions) addName(reference *sqltext.Expr) {
	name := reference.Token.Unquoted()
	if !catalog.IsRowidName(name) {
		m.addColumn(name, MayBeString(reference))
		return
	}
	name = sqltext.Fold(name)
	if !slices.Contains(m.rowids, name) {
		m.rowids = append(m.rowids, name)
	}
}

func (m *Mentions) addQualifiers(qualifiers []string) error {
	if len(qualifiers) == 0 {
		return nil
	}
	earlier := m.table
	m.table = qualifiers[len(qualifiers)-1]
	if len(qualifiers) == 2 {
		m.schema = qualifiers[0]
	}
	if earlier != "" && !sqltext.SameName(earlier, m.table) {
		return fmt.Errorf("it names the table %q, but the query is on %q", m.table, earlier)
	}
	return nil
}

// IsTruthValue reports whether a reference is TRUE or FALSE, unless a column has that name.
func IsTruthValue(reference *sqltext.Expr) bool {
	return len(reference.Qualifiers) == 0 && (reference.Token.Is("true") || reference.Token.Is("false"))
}

// MayBeString reports whether SQLite takes a reference for a string if no column has that name.
func MayBeString(reference *sqltext.Expr) bool {
	return len(reference.Qualifiers) == 0 && reference.Token.IsDoubleQuoted()
}

// mayAllBeIn is false only if a table surely lacks one of the columns.
func (m *Mentions) mayAllBeIn(table *catalog.Object) bool {
	return !slices.ContainsFunc(m.columns, func(c mention) bool { return !c.mayBeString && !table.MayMention(c.name) })
}

// fit is how well a table suits the names: it lacks so many columns, and so many that may be strings.
type fit struct{ lacking, strings int }

func (m *Mentions) fitOf(table *catalog.Table) (f fit) {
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
