package query

import (
	"fmt"
	"strconv"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/catalog"
	"github.com/sqlite-quorum/sqlite-quorum/internal/rowsource"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// compiler turns one predicate into look-ups on the index.
type compiler struct {
	session *Session
	target  *target
	form
}

func (c *compiler) table() *catalog.Table { return c.target.source.Table }

// compile checks the predicate, and returns nil if it needs a scan.
func (c *compiler) compile() (*node, error) {
	if c.expr == nil {
		return nil, nil
	}
	c.completeHas()
	if err := c.checkNames(); err != nil {
		return nil, err
	}
	if !isSurelyValid(c.expr) {
		sql := "SELECT 1 FROM " + c.table().Qualified() + " WHERE CASE WHEN " + c.sql(c.expr) + " THEN 1 END"
		if err := c.session.Conn.Check(sql); err != nil {
			return nil, err
		}
	}
	if err := c.checkFunctions(); err != nil || c.target.index == nil {
		return nil, err
	}
	return c.node(c.expr, false)
}

// completeHas gives an object's "has" the separator that the index declares.
func (c *compiler) completeHas() {
	if !c.takesSeparator {
		return
	}
	if column := c.columnOf(c.expr.Operands[0]); column != nil {
		if at := c.target.find(column, bitmapindex.JSONSet, bitmapindex.SeparatedSet); at >= 0 && c.target.columns[at].Separator != "" {
			c.values = append(c.values, value.Text(c.target.columns[at].Separator))
			c.compare(column.Name, "has")
		}
	}
	c.takesSeparator = false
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
	return "(" + c.table().Spell(e, c.source, func(quoted string) string { return quoted }) + ")"
}

// node returns the look-up of the rows for which e is true or, if negated, false. Those for which it is NULL are in neither.
func (c *compiler) node(e *sqltext.Expr, negated bool) (*node, error) {
	if err := c.session.spend(e.End - e.Start); err != nil {
		return nil, err
	}
	if n := c.membership(e, negated); n != nil {
		return n, nil
	}
	switch column, constant := c.soleColumn(e); {
	case constant:
		return c.filter(e, nil, negated)
	case column != nil && c.target.find(column, bitmapindex.Plain) >= 0:
		return c.onColumn(e, column, negated)
	case e.Kind == sqltext.Unary && e.Op == "not":
		return c.node(e.Operands[0], !negated)
	case e.Kind != sqltext.Binary || e.Op != "and" && e.Op != "or":
		return nil, nil
	}
	n := &node{kind: anyOf}
	if e.Op == "and" != negated {
		// Under key=, two rows of one id may each meet one side.
		if n.kind = allOf; c.target.source.Key != nil {
			return nil, nil
		}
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
		if column := c.columnOf(part); column != nil {
			several, sole = several || sole != nil && sole != column, column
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
	collation, builtin, err := c.session.routines.Collation(column.Collation)
	if err != nil {
		return nil, err
	}
	if builtin {
		r := ranger{compiler: c, column: column, collation: collation}
		if spans, ok := r.spans(e, negated); ok && r.combined <= maxCombinedSpans || r.err != nil {
			return &node{kind: withinSpans, column: c.target.find(column, bitmapindex.Plain), spans: spans}, r.err
		}
	}
	return c.filter(e, column, negated)
}

// filter leaves e to SQLite: once for each distinct value of a column, or just once if there is no column.
func (c *compiler) filter(e *sqltext.Expr, column *catalog.Column, negated bool) (*node, error) {
	traits, err := c.traitsOf(e, column)
	if err != nil || traits.volatile {
		return nil, err
	}
	f := &filter{column: column, args: c.values}
	f.condition = "(" + c.table().Spell(e, c.source, func(string) string { return rowsource.ValueName }) + ")"
	if negated {
		f.condition = "NOT " + f.condition
	}
	if column == nil {
		return &node{kind: constant, filter: f}, nil
	}
	if !traits.readsClock {
		scope := int64(c.session.Conn.Version())
		if traits.private {
			scope = int64(c.session.scope)
		}
		f.name = fmt.Sprintf("%d %s %q %q", scope, column.Affinity, column.Collation, f.condition)
		for _, v := range f.args {
			f.name += fmt.Sprintf(" %d %d %q", v.Type(), v.Int(), v.Text())
		}
	}
	return &node{kind: filtered, column: c.target.find(column, bitmapindex.Plain), filter: f}, nil
}

// membership answers has(column, constant) from the bitmaps of a SET column, or returns nil.
func (c *compiler) membership(e *sqltext.Expr, negated bool) *node {
	// Under key=, an id may have one row with the element and another without.
	if e.Kind != sqltext.Call || e.Op != "has" || len(e.Operands) < 2 || negated && c.target.source.Key != nil {
		return nil
	}
	column := c.columnOf(e.Operands[0])
	element, isConstant, err := c.constantOf(e.Operands[1])
	if column == nil || !isConstant || err != nil || element.IsNull() {
		return nil
	}
	at := c.target.find(column, bitmapindex.JSONSet)
	if len(e.Operands) > 2 {
		if element.Type() == value.TypeInt {
			element = value.Text(strconv.FormatInt(element.Int(), 10))
		}
		at = c.target.find(column, bitmapindex.SeparatedSet)
		separator, _, _ := c.constantOf(e.Operands[2])
		if at < 0 || element.Type() != value.TypeText || separator != value.Text(c.target.columns[at].Separator) {
			return nil
		}
	}
	if at < 0 {
		return nil
	}
	n := &node{kind: hasElement, column: at, spans: bitmapindex.Spans{bitmapindex.Point(element)}}
	if negated {
		return &node{kind: noneOf, children: []*node{n}}
	}
	return n
}
