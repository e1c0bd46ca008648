package query

import (
	"encoding/hex"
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
	maxBoundValues     = 32000
	maxExpressionBytes = 1 << 20
)

// form is a parsed predicate: an expression, and the values of the parameters that an object puts in it.
// Without an expression, no row meets it.
type form struct {
	source string
	expr   *sqltext.Expr
	values []value.Value
	weight uint16
	// takesSeparator marks an object's "has", which is incomplete until the column's kind is known.
	takesSeparator bool

	// nodes and operands hold an object's expression, and are used again for the next.
	nodes    []sqltext.Expr
	operands []*sqltext.Expr
}

// parse overwrites a form, and with it the expression that the form had.
func (p *predicate) parse(f *form) (err error) {
	switch *f = (form{weight: 1, nodes: f.nodes, operands: f.operands}); p.kind {
	case expression:
		err = f.parseExpression(p.text)
	case object:
		err = f.parseObject(terms.JSON(p.text))
	}
	return p.blame(err)
}

func (f *form) parseExpression(text string) (err error) {
	if len(text) > maxExpressionBytes {
		return fmt.Errorf("an expression has at most %d MiB", maxExpressionBytes>>20)
	}
	f.source = text
	f.expr, err = sqltext.ParseExpr(text)
	return err
}

var (
	objectMembers = []string{"column", "op", "value", "where", "weight"}
	operators     = []string{"=", "!=", "<", "<=", ">", ">=", "is", "in", "like", "has"}
)

func (f *form) parseObject(j terms.JSON) error {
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
		f.weight = uint16(number)
	}
	switch {
	case where == "" && column != "" && operand != "":
		return f.parseComparison(column, op, operand)
	case where == "" || column != "" || op != "" || operand != "":
		return errors.New(`an object needs either "column" and "value", or "where"`)
	case where == "null":
		return nil
	case !where.IsString():
		return fmt.Errorf(`"where" must be an expression in a string, not %v`, where)
	}
	return f.parseExpression(where.Value().Text())
}

func (f *form) parseComparison(column, op, operand terms.JSON) error {
	name, err := nameIn("column", column)
	if err != nil {
		return err
	}
	operator := "="
	if op != "" {
		if operator = sqltext.Fold(op.Value().Text()); !slices.Contains(operators, operator) {
			return fmt.Errorf("unknown op %v: use one of %s", op, strings.Join(operators, " "))
		}
	}
	switch {
	case operator != "in":
		err = f.addValue(operand)
	case !operand.IsArray():
		err = fmt.Errorf(`the op "in" needs an array as its value, not %v`, operand)
	default:
		for item := range operand.Items() {
			if err = f.addValue(item); err != nil {
				break
			}
		}
	}
	if f.takesSeparator = operator == "has"; err == nil {
		f.compare(name, operator)
	}
	return err
}

func (f *form) addValue(j terms.JSON) error {
	v := j.Value()
	if j.IsObject() || j.IsArray() {
		var isBlob bool
		if v, isBlob = blobIn(j); !isBlob {
			return fmt.Errorf(`the value %v is not a number, a string, null or {"blob": "hex digits"}; for an array use the op "in"`, j)
		}
	}
	if f.values = append(f.values, v); len(f.values) > maxBoundValues {
		return fmt.Errorf(`the op "in" takes at most %d values`, maxBoundValues)
	}
	return nil
}

func blobIn(j terms.JSON) (value.Value, bool) {
	var digits terms.JSON
	if !j.IsObject() || eachMember(j, []string{"blob"}, func(_ int, member terms.JSON) { digits = member }) != nil ||
		digits == "" || !digits.IsString() {
		return value.Null(), false
	}
	bytes, err := hex.DecodeString(digits.Value().Text())
	return value.Blob(string(bytes)), err == nil
}

// compare sets the expression that applies an operator to a column and the form's values.
func (f *form) compare(column, operator string) {
	name, marks, start := sqltext.Name(column), strings.TrimSuffix(strings.Repeat("?,", len(f.values)), ","), 0
	kind := sqltext.Binary
	switch operator {
	case "has":
		kind, f.source, start = sqltext.Call, "has("+name+", "+marks+")", len("has(")
	case "in":
		kind, f.source = sqltext.In, name+" IN ("+marks+")"
	case "like":
		kind = sqltext.Call
		fallthrough
	default:
		f.source = name + " " + operator + " ?"
	}
	n := 1 + len(f.values)
	f.nodes, f.operands = slices.Grow(f.nodes[:0], n+1), slices.Grow(f.operands[:0], n)
	nodes, operands := f.nodes[:n+1], f.operands[:n]
	for i := range operands {
		// A parameter's Start is its place among the values.
		nodes[i] = sqltext.Expr{Kind: sqltext.Constant, Token: sqltext.Token{Kind: sqltext.Parameter, Start: i - 1}}
		operands[i] = &nodes[i]
	}
	nodes[0] = sqltext.Expr{
		Kind: sqltext.Reference, Token: sqltext.Token{Kind: sqltext.QuotedName, Text: name}, Start: start, End: start + len(name),
	}
	f.expr = &nodes[len(operands)]
	*f.expr = sqltext.Expr{Kind: kind, Op: operator, Operands: operands, End: len(f.source)}
}
