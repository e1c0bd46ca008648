package stored

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/catalog"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
)

// conflicts returns the statements that log the rows that a REPLACE may delete, which fires no trigger.
func (w *triggerWriter) conflicts(uniques []catalog.Unique, inserting bool) []string {
	var statements []string
	if rowid := w.source.Table.Rowid(); w.source.Key != nil && rowid != "" {
		statements = append(statements, w.logExisting("existing."+rowid+" = new."+rowid))
	}
	for _, u := range uniques {
		holdsRowid := func(t catalog.UniqueTerm) bool { return t.Column != nil && t.Column == w.source.Table.Alias }
		if !slices.ContainsFunc(u.Terms, holdsRowid) {
			statements = append(statements, w.conflict(u, inserting)...)
		}
	}
	return statements
}

func (w *triggerWriter) logExisting(condition string) string {
	return fmt.Sprintf("%sSELECT existing.%s, %d FROM %s AS existing WHERE %s",
		w.log, w.source.ID, eventTouched, sqltext.Name(w.source.Table.Name), condition)
}

// conflict looks up the row that has the new row's values in one UNIQUE index. Where a
// BEFORE trigger cannot know those, it logs that instead, and readers look for lost rows.
func (w *triggerWriter) conflict(u catalog.Unique, inserting bool) []string {
	table, unforeseen := w.source.Table, []string{w.entry("NULL", eventUnforeseen)}
	var existingValues, comingValues []string
	var derivedFrom []*catalog.Column
	for _, term := range u.Terms {
		var existing, coming string
		if c := term.Column; c != nil {
			existing, coming = inExisting(sqltext.Name(c.Name)), inNew(sqltext.Name(c.Name))
			if constant := constantDefault(c); constant != "" {
				coming = "coalesce(" + coming + ", " + constant + ")"
			} else {
				derivedFrom = append(derivedFrom, c)
			}
		} else {
			// The expression of a partial index may fail on the rows that it leaves out.
			e, err := sqltext.ParseExpr(term.Expression)
			if err != nil || u.Where != "" || compares(e) || w.isTooDeep(e, levelsAboveTerm) {
				return unforeseen
			}
			existing, coming = table.Spell(e, term.Expression, inExisting), table.Spell(e, term.Expression, inNew)
			derivedFrom = append(derivedFrom, table.ColumnsOf(e)...)
		}
		existingValues = append(existingValues, "("+existing+") COLLATE "+sqltext.Name(term.Collation))
		comingValues = append(comingValues, "("+coming+")")
	}
	condition := w.allEqual(existingValues, comingValues)
	if u.Where != "" {
		e, err := sqltext.ParseExpr(u.Where)
		if err != nil || w.isTooDeep(e, levelsAboveWhere) {
			return unforeseen
		}
		condition += " AND (" + table.Spell(e, u.Where, inExisting) + ")"
	}
	return append(w.lateValues(derivedFrom, inserting), w.logExisting(condition))
}

// lateValues covers the columns that get their values after the BEFORE triggers have run.
func (w *triggerWriter) lateValues(columns []*catalog.Column, inserting bool) []string {
	var statements, late, named []string
	for _, input := range w.source.Table.Inputs(columns...) {
		name := inNew(sqltext.Name(input.Name))
		switch named = append(named, name); {
		case input == w.source.Table.Alias && inserting:
			late = append(late, name+" = -1")
		case input.NotNull && input.Default != "":
			late = append(late, name+" IS NULL")
		}
	}
	if len(late) > 0 {
		statements = append(statements, w.entryIf("NULL", eventUnforeseen, w.anyOf(late)))
	}
	// In an UPDATE, a generated column of new is computed only from the columns that a trigger names.
	if !inserting && len(named) > 0 && slices.ContainsFunc(columns, func(c *catalog.Column) bool { return c.Generated }) {
		statements = append(statements, "SELECT "+strings.Join(named, ", "))
	}
	return statements
}

func inExisting(column string) string { return "existing." + column }

func inNew(column string) string { return "new." + column }

// constantDefault returns what a REPLACE puts in place of NULL, if that is a plain constant.
func constantDefault(c *catalog.Column) string {
	if e, err := sqltext.ParseExpr(c.Default); c.NotNull && !c.Generated && err == nil && e.Kind == sqltext.Constant {
		return e.Token.Text
	}
	return ""
}

// compares reports whether an expression depends on affinities, which the columns of new do not have.
func compares(e *sqltext.Expr) (found bool) {
	e.Walk(func(node *sqltext.Expr) {
		found = found || node.Kind == sqltext.In || node.Kind == sqltext.Between ||
			slices.Contains([]string{"=", "!=", "<", "<=", ">", ">=", "is", "case"}, node.Op)
	})
	return found
}

// changesOwnRow reports whether a user's BEFORE UPDATE trigger may write the row that is being updated, while a UNIQUE
// index depends on several columns. The row then mixes the values of two writes, which no trigger sees together.
func (x *Index) changesOwnRow(table *catalog.Table) (bool, error) {
	writesTable := func(o *catalog.Object) bool {
		if o.Type != "trigger" || !sqltext.SameName(o.Table, table.Name) || x.ownsTrigger(o.Name) {
			return false
		}
		tokens, _ := sqltext.Tokenize(o.SQL) // SQLite has parsed it.
		begin := max(0, slices.IndexFunc(tokens, func(t sqltext.Token) bool { return t.Is("begin") }))
		head, body := tokens[:begin], tokens[begin:]
		return hasWord(head, "update") && !hasWord(head, "after") && hasWord(body, "update", "replace") &&
			slices.ContainsFunc(body, func(t sqltext.Token) bool { return sqltext.SameName(t.Unquoted(), table.Name) })
	}
	if !slices.ContainsFunc(table.Schema.Objects, writesTable) {
		return false, nil
	}
	uniques, err := table.Uniques()
	return slices.ContainsFunc(uniques, func(u catalog.Unique) bool {
		first := u.Terms[0].Column
		return len(u.Terms) > 1 || u.Where != "" || first == nil || first.Generated
	}), err
}

func hasWord(tokens []sqltext.Token, words ...string) bool {
	return slices.ContainsFunc(tokens, func(t sqltext.Token) bool { return slices.ContainsFunc(words, t.Is) })
}
