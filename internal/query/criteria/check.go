package criteria

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/catalog"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/target"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// checkNames refuses a name that the table does not have.
func (c *compiler) checkNames() (err error) {
	table := c.table()
	var quoted []*sqltext.Expr
	namesColumn := false
	c.Expr.Walk(func(e *sqltext.Expr) {
		if e.Kind != sqltext.Reference || err != nil {
			return
		}
		name := e.Token.Unquoted()
		switch {
		case !c.isOwnQualifier(e.Qualifiers):
			err = fmt.Errorf("it names the table %q, but the query is on %v", strings.Join(e.Qualifiers, "."), table)
		case table.Column(name) != nil || table.IsRowid(name):
			namesColumn = true
		case target.MayBeString(e):
			quoted = append(quoted, e)
		case !target.IsTruthValue(e):
			err = c.noColumn(e)
		}
	})
	// Where the host allows it, such a name beside a column is a string. On its own it is a typing mistake.
	if err == nil && len(quoted) > 0 && (!namesColumn || c.env.conn.Check("SELECT "+quoted[0].Token.Text) != nil) {
		return c.noColumn(quoted[0])
	}
	return err
}

func (c *compiler) noColumn(reference *sqltext.Expr) error {
	return fmt.Errorf("no column %q in %v", value.Excerpt(reference.Token.Unquoted()), c.table())
}

func (c *compiler) isOwnQualifier(qualifiers []string) bool {
	if len(qualifiers) == 0 {
		return true
	}
	name := qualifiers[len(qualifiers)-1]
	return (len(qualifiers) == 1 || sqltext.SameName(qualifiers[0], c.table().Schema.Name)) &&
		(sqltext.SameName(name, c.table().Name) || c.target.Index != nil && sqltext.SameName(name, c.target.Index.Name))
}

// isSurelyValid reports whether SQLite is sure to accept e, which then costs no statement to check.
func isSurelyValid(e *sqltext.Expr) bool {
	switch e.Kind {
	case sqltext.Reference:
		return true
	case sqltext.Constant:
		return e.Token.Kind != sqltext.Blob && (e.Token.Kind != sqltext.Number || isDecimal(e.Token.Text))
	case sqltext.Unary, sqltext.Binary, sqltext.In, sqltext.Between:
	case sqltext.Call:
		if e.Op != "has" || len(e.Operands) < 2 || len(e.Operands) > 3 {
			return false
		}
	default:
		return false
	}
	return !slices.ContainsFunc(e.Operands, func(operand *sqltext.Expr) bool { return !isSurelyValid(operand) })
}

// checkFunctions applies a view's rules: the predicate may come from a view in someone else's file, and there is no way to tell.
func (c *compiler) checkFunctions() (err error) {
	c.Expr.Walk(func(e *sqltext.Expr) {
		if e.Kind != sqltext.Call || err != nil {
			return
		}
		f, failure := c.env.routines.Function(callOf(e))
		switch {
		case failure != nil:
			err = failure
		case !f.Found:
			err = fmt.Errorf("%s() is not a scalar function", e.Op)
		case f.DirectOnly:
			err = fmt.Errorf("unsafe use of %s(): it is direct-only, and a predicate may call only what a view may", e.Op)
		case !f.Innocuous && !c.env.conn.TrustedSchema():
			err = fmt.Errorf("unsafe use of %s(): with trusted_schema off, a predicate may call only innocuous functions", e.Op)
		}
	})
	return err
}

func callOf(e *sqltext.Expr) catalog.Call { return catalog.Call{Name: e.Op, Arity: len(e.Operands)} }

// traits tell what, besides the values of the row, an expression depends on.
type traits struct {
	// volatile expressions must run on each row: a function is not deterministic, or an authorizer withholds it.
	volatile bool
	// readsClock is set for all date functions: the text 'now' may be in a column.
	readsClock bool
	// private expressions use a function or collation that another connection may define otherwise.
	private bool
	// calls has each call once, and overloads what Routines says of each.
	calls     []catalog.Call
	overloads []int
}

var clockFunctions = []string{
	"date", "time", "datetime", "julianday", "unixepoch", "strftime", "timediff",
	"current_date", "current_time", "current_timestamp",
}

func (c *compiler) traitsOf(e *sqltext.Expr, column *catalog.Column) (t traits, err error) {
	routines := c.env.routines
	useCollation := func(name string) {
		var builtin bool
		_, builtin, err = routines.Collation(name)
		t.private = t.private || !builtin
	}
	if column != nil {
		useCollation(column.Collation)
	}
	e.Walk(func(part *sqltext.Expr) {
		switch {
		case err != nil:
		case part.Kind == sqltext.Collate:
			useCollation(part.Op)
		case part.Kind == sqltext.Call:
			var f catalog.Function
			f, err = routines.Function(callOf(part))
			if !slices.Contains(t.calls, callOf(part)) {
				t.calls = append(t.calls, callOf(part))
				t.overloads = append(t.overloads, f.Overloads)
			}
			clock := f.Builtin && slices.Contains(clockFunctions, part.Op)
			t.readsClock = t.readsClock || clock
			t.private = t.private || !f.Builtin
			t.volatile = t.volatile || f.Withheld || !f.Deterministic && !clock || part.Op == "sqlite_offset"
		}
	})
	return t, err
}
