package call

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/terms"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Limits of one predicate. SQLite binds at most 32,766 values to a statement.
const (
	MaxBoundValues     = 32000
	maxExpressionBytes = 1 << 20
)

// Parsed is a predicate as an expression, with the values of the parameters that an object puts in it.
type Parsed struct {
	Source string
	// Expr is nil if no row can meet the predicate, and for a bitmap.
	Expr   *sqltext.Expr
	Values []value.Value
	Weight uint16
	// MayTakeSeparator marks an object's "has", which is incomplete until the column's kind is known.
	MayTakeSeparator bool

	// nodes and operands hold an object's expression, and are used again for the next.
	nodes    []sqltext.Expr
	operands []*sqltext.Expr
}

// ParseInto overwrites parsed, and with it the expression that parsed had.
func (p *Predicate) ParseInto(parsed *Parsed) error {
	*parsed = Parsed{Weight: 1, nodes: parsed.nodes, operands: parsed.operands}
	switch p.Kind {
	case Expression:
		return p.Blame(parsed.parseExpression(p.Text))
	case Object:
		return p.Blame(parsed.parseObject(terms.JSON(p.Text)))
	}
	return nil
}

// AddSeparator makes an object's "has" one on separated text in the column.
func (p *Parsed) AddSeparator(column, separator string) {
	p.Values = append(p.Values, value.Text(separator))
	p.compare(column, "has")
}

func (p *Parsed) parseExpression(text string) (err error) {
	if len(text) > maxExpressionBytes {
		return fmt.Errorf("an expression has at most %d MiB", maxExpressionBytes>>20)
	}
	p.Source = text
	p.Expr, err = sqltext.ParseExpr(text)
	return err
}

var (
	objectMembers = []string{"column", "op", "value", "where", "weight"}
	operators     = []string{"=", "!=", "<", "<=", ">", ">=", "is", "in", "like", "has"}
)

func (p *Parsed) parseObject(j terms.JSON) error {
	var members [5]terms.JSON
	if err := eachMember(j, objectMembers, func(i int, member terms.JSON) { members[i] = member }); err != nil {
		return err
	}
	column, op, operand, where, weight := members[0], members[1], members[2], members[3], members[4]
	if weight != "" {
		number, whole := wholeNumberIn(weight)
		if !whole || number < 0 || number > math.MaxUint16 {
			return fmt.Errorf("the weight must be a whole number from 0 to 65,535, not %v", weight)
		}
		p.Weight = uint16(number)
	}
	switch {
	case where == "" && column != "" && operand != "":
		return p.parseComparison(column, op, operand)
	case where == "" || column != "" || op != "" || operand != "":
		return errors.New(`an object needs either "column" and "value", or "where"`)
	case where == "null":
		return nil
	case !where.IsString():
		return fmt.Errorf(`"where" must be an expression in a string, not %v`, where)
	}
	return p.parseExpression(where.Value().Text())
}

func (p *Parsed) parseComparison(column, op, operand terms.JSON) error {
	name, err := nameIn("column", column)
	if err != nil {
		return err
	}
	operator := "="
	if op != "" {
		operator = sqltext.Fold(op.Value().Text())
		if !slices.Contains(operators, operator) {
			return fmt.Errorf("unknown op %v: use one of %s", op, strings.Join(operators, " "))
		}
	}
	if operator == "in" {
		err = p.addValues(operand)
	} else {
		err = p.addValue(operand)
	}
	if err != nil {
		return err
	}
	p.MayTakeSeparator = operator == "has"
	p.compare(name, operator)
	return nil
}

func (p *Parsed) addValues(list terms.JSON) error {
	if !list.IsArray() {
		return fmt.Errorf(`the op "in" needs an array as its value, not %v`, list)
	}
	for item := range list.Items() {
		if err := p.addValue(item); err != nil {
			return err
		}
	}
	return nil
}

func (p *Parsed) addValue(j terms.JSON) error {
	v, isValue := valueIn(j)
	if !isValue {
		return fmt.Errorf(`the value %v is not a number, a string, null or {"blob": "hex digits"}; for an array use the op "in"`, j)
	}
	if len(p.Values) == MaxBoundValues {
		return fmt.Errorf(`the op "in" takes at most %d values`, MaxBoundValues)
	}
	p.Values = append(p.Values, v)
	return nil
}

// compare sets the expression that applies an operator to a column and the values.
func (p *Parsed) compare(column, operator string) {
	name := sqltext.Name(column)
	marks := strings.TrimSuffix(strings.Repeat("?,", len(p.Values)), ",")
	start := 0
	kind := sqltext.Binary
	switch operator {
	case "has":
		kind = sqltext.Call
		p.Source = "has(" + name + ", " + marks + ")"
		start = len("has(")
	case "in":
		kind = sqltext.In
		p.Source = name + " IN (" + marks + ")"
	case "like":
		kind = sqltext.Call
		fallthrough
	default:
		p.Source = name + " " + operator + " ?"
	}
	n := 1 + len(p.Values)
	p.nodes = slices.Grow(p.nodes[:0], n+1)
	p.operands = slices.Grow(p.operands[:0], n)
	nodes, operands := p.nodes[:n+1], p.operands[:n]
	for i := range operands {
		// A parameter's Start is its place among the values.
		nodes[i] = sqltext.Expr{Kind: sqltext.Constant, Token: sqltext.Token{Kind: sqltext.Parameter, Start: i - 1}}
		operands[i] = &nodes[i]
	}
	nodes[0] = sqltext.Expr{
		Kind: sqltext.Reference, Token: sqltext.Token{Kind: sqltext.QuotedName, Text: name}, Start: start, End: start + len(name),
	}
	p.Expr = &nodes[len(operands)]
	*p.Expr = sqltext.Expr{Kind: kind, Op: operator, Operands: operands, End: len(p.Source)}
}
