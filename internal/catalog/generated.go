package catalog

import (
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
)

// expressionOf returns what a generated column is computed by, or nil if that cannot be told.
func (t *Table) expressionOf(c *Column) *sqltext.Expr {
	definitions, _ := t.definitions()
	if c.Position >= len(definitions) {
		return nil
	}
	tokens := definitions[c.Position]
	for i := 1; i+1 < len(tokens); i++ {
		if !tokens[i].Is("as") || !tokens[i+1].Is("(") {
			continue
		}
		items, _ := sqltext.FirstList(tokens[i:])
		if e, err := sqltext.ParseExpr(sqltext.Source(t.SQL, items[0])); err == nil {
			return e
		}
	}
	return nil
}

// findVirtualCalls returns each call that the table's VIRTUAL columns make, once.
func (t *Table) findVirtualCalls() (calls []Call) {
	note := func(e *sqltext.Expr) {
		call := Call{e.Op, len(e.Operands)}
		if e.Kind == sqltext.Call && !slices.Contains(calls, call) {
			calls = append(calls, call)
		}
	}
	for _, c := range t.Columns {
		if !c.Virtual {
			continue
		}
		if e := t.expressionOf(c); e != nil {
			e.Walk(note)
		}
	}
	return calls
}

// HostsOwnCalls names the functions behind a table's VIRTUAL columns that are not SQLite's own on this connection.
func (r *Routines) HostsOwnCalls(t *Table) (names string, err error) {
	for _, call := range t.virtualCalls {
		f, err := r.Function(call)
		if err != nil {
			return "", err
		}
		if !f.Found || !f.Builtin {
			names += "/" + call.Name
		}
	}
	return names, nil
}

// RelyOnColumnsOf has the Watch that is under way note the functions behind a table's VIRTUAL columns.
// Else a scan would go on calling one that the host has replaced.
func (r *Routines) RelyOnColumnsOf(t *Table) error {
	_, err := r.HostsOwnCalls(t)
	if sqlite.IsWithheld(err) {
		return nil // The scan does not need to list the functions.
	}
	return err
}
