package criteria

import (
	"fmt"
	"strconv"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/catalog"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/call"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/target"
	"github.com/sqlite-quorum/sqlite-quorum/internal/rowsource"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// compiler turns one predicate into look-ups on the index.
type compiler struct {
	env    *Env
	target *target.Target
	call.Parsed
}

func (c *compiler) table() *catalog.Table { return c.target.Source.Table }

// compile checks the predicate, and returns nil if it needs a scan.
func (c *compiler) compile() (*node, error) {
	c.completeHas()
	if err := c.checkNames(); err != nil {
		return nil, err
	}
	if !isSurelyValid(c.Expr) {
		sql := "SELECT 1 FROM " + c.table().Qualified() + " WHERE CASE WHEN " + c.sql(c.Expr) + " THEN 1 END"
		if err := c.env.conn.Check(sql); err != nil {
			return nil, err
		}
	}
	if err := c.checkFunctions(); err != nil {
		return nil, err
	}
	if c.target.Index == nil {
		return nil, nil
	}
	return c.node(c.Expr, false)
}

// completeHas gives an object's "has" the separator that the index declares.
func (c *compiler) completeHas() {
	if !c.MayTakeSeparator {
		return
	}
	c.MayTakeSeparator = false
	column := c.columnOf(c.Expr.Operands[0])
	if column == nil {
		return
	}
	at := c.target.Find(column, bitmapindex.JSONSet, bitmapindex.SeparatedSet)
	if at >= 0 && c.target.Columns[at].Separator != "" {
		c.AddSeparator(column.Name, c.target.Columns[at].Separator)
	}
}

// columnOf returns the column that e is, or nil.
func (c *compiler) columnOf(e *sqltext.Expr) *catalog.Column {
	if e.Kind != sqltext.Reference {
		return nil
	}
	return c.table().Column(e.Token.Unquoted())
}

// sql returns a part of the predicate as it is run on the table.
func (c *compiler) sql(e *sqltext.Expr) string {
	return "(" + c.table().Spell(e, c.Source, func(quoted string) string { return quoted }) + ")"
}

// node returns the look-up of the rows for which e is true or, if negated, false. Those for which it is NULL are in neither.
func (c *compiler) node(e *sqltext.Expr, negated bool) (*node, error) {
	if err := c.env.spend(e.End - e.Start); err != nil {
		return nil, err
	}
	membership := c.membership(e, negated)
	if membership != nil {
		return membership, nil
	}
	column, constant := c.soleColumn(e)
	switch {
	case constant:
		return c.leaveToSQLite(e, nil, negated)
	case column != nil && c.target.Find(column, bitmapindex.Plain) >= 0:
		return c.onColumn(e, column, negated)
	case e.Kind == sqltext.Unary && e.Op == "not":
		return c.node(e.Operands[0], !negated)
	case e.Kind != sqltext.Binary || e.Op != "and" && e.Op != "or":
		return nil, nil
	}
	n := &node{kind: anyOf}
	if e.Op == "and" != negated {
		// Under key=, two rows of one id may each meet one side.
		if c.target.Source.Key != nil {
			return nil, nil
		}
		n.kind = allOf
	}
	for _, operand := range e.Operands {
		child, err := c.node(operand, negated)
		switch {
		case child == nil:
			return nil, err
		case child.kind == n.kind:
			n.children = append(n.children, child.children...)
		default:
			n.children = append(n.children, child)
		}
	}
	return n, nil
}

// soleColumn returns the column that e reads if it reads just one, or reports that it reads nothing of the row.
func (c *compiler) soleColumn(e *sqltext.Expr) (sole *catalog.Column, constant bool) {
	several := false
	e.Walk(func(part *sqltext.Expr) {
		column := c.columnOf(part)
		if column != nil {
			several = several || sole != nil && sole != column
			sole = column
		} else if part.Kind == sqltext.Reference {
			several = several || c.table().IsRowid(part.Token.Unquoted())
		}
	})
	if several {
		return nil, false
	}
	return sole, sole == nil
}

func (c *compiler) onColumn(e *sqltext.Expr, column *catalog.Column, negated bool) (*node, error) {
	collation, builtin, err := c.env.routines.Collation(column.Collation)
	if err != nil {
		return nil, err
	}
	if builtin {
		r := ranger{compiler: c, column: column, collation: collation}
		spans, ok := r.spans(e, negated)
		if r.err != nil {
			return nil, r.err
		}
		if ok && r.combined <= maxCombinedSpans {
			return &node{kind: withinSpans, column: c.target.Find(column, bitmapindex.Plain), spans: spans}, nil
		}
	}
	return c.leaveToSQLite(e, column, negated)
}

// leaveToSQLite has SQLite evaluate e: once for each distinct value of a column, or just once if there is no column.
func (c *compiler) leaveToSQLite(e *sqltext.Expr, column *catalog.Column, negated bool) (*node, error) {
	traits, err := c.traitsOf(e, column)
	if err != nil || traits.volatile {
		return nil, err
	}
	test := &sqlTest{column: column, args: c.Values, calls: traits.calls}
	test.condition = "(" + c.table().Spell(e, c.Source, func(string) string { return rowsource.ValueName }) + ")"
	if negated {
		test.condition = "NOT " + test.condition
	}
	if column == nil {
		return &node{kind: constant, test: test}, nil
	}
	if !traits.readsClock {
		scope := c.env.routines.Settings()
		if traits.private {
			scope += fmt.Sprint(c.env.scope, traits.overloads)
		}
		test.cacheName = fmt.Sprintf("%s %s %q %q", scope, column.Affinity, column.Collation, test.condition)
		for _, v := range test.args {
			test.cacheName += fmt.Sprintf(" %d %d %q", v.Type(), v.Int(), v.Text())
		}
	}
	return &node{kind: passesTest, column: c.target.Find(column, bitmapindex.Plain), test: test}, nil
}

// membership answers has(column, constant) from the bitmaps of a SET column, or returns nil.
func (c *compiler) membership(e *sqltext.Expr, negated bool) *node {
	// Under key=, an id may have one row with the element and another without.
	if e.Kind != sqltext.Call || e.Op != "has" || len(e.Operands) < 2 || negated && c.target.Source.Key != nil {
		return nil
	}
	// The bitmaps say nothing of a function that the host has put in the place of ours.
	if f, err := c.env.routines.Function(callOf(e)); err != nil || !f.Ours || f.Withheld {
		return nil
	}
	column := c.columnOf(e.Operands[0])
	element, isConstant, err := c.constantOf(e.Operands[1])
	if column == nil || !isConstant || err != nil || element.IsNull() {
		return nil
	}
	at := c.target.Find(column, bitmapindex.JSONSet)
	if len(e.Operands) > 2 {
		if element.Type() == value.TypeInt {
			element = value.Text(strconv.FormatInt(element.Int(), 10))
		}
		at = c.target.Find(column, bitmapindex.SeparatedSet)
		separator, _, _ := c.constantOf(e.Operands[2])
		if at < 0 || element.Type() != value.TypeText || separator != value.Text(c.target.Columns[at].Separator) {
			return nil
		}
	}
	if at < 0 {
		return nil
	}
	n := &node{kind: withinSpans, column: at, spans: bitmapindex.Spans{bitmapindex.Point(element)}}
	if negated {
		return &node{kind: noneOf, children: []*node{n}}
	}
	return n
}
