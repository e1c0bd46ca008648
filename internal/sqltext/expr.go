package sqltext

import "strings"

// ExprKind classifies a node of an expression.
type ExprKind uint8

// The kinds of node. Parentheses around a single expression leave none.
const (
	// Other is any form without a kind of its own, such as CASE, CAST or a row value.
	Other ExprKind = iota
	// Constant is a number, a string, a blob or NULL, in Token.
	Constant
	// Reference is a name in Token, with Qualifiers.
	Reference
	// Call is of the function in Op, which may be written as an operator, like LIKE.
	Call
	// Collate applies the collation in Op.
	Collate
	// Unary and Binary apply the operator in Op: "not", "and", "or", "is", "=", "!=", "<" and so on.
	Unary
	Binary
	// In and Between have the tested value as their first operand.
	In
	Between
)

// Expr is a node of a parsed expression.
type Expr struct {
	Kind ExprKind
	// Negated marks IS NOT, NOT IN, NOT BETWEEN, NOT LIKE and their kin.
	Negated    bool
	Op         string
	Token      Token
	Qualifiers []string
	Operands   []*Expr
	// Start and End bound the node's text in the source.
	Start, End int
	height     int
}

// Walk calls visit with e and every node below it, in the order of the source.
func (e *Expr) Walk(visit func(*Expr)) {
	visit(e)
	for _, operand := range e.Operands {
		operand.Walk(visit)
	}
}

// Rewrite returns e's text in source, with each reference replaced by what rename returns, unless that is "".
func (e *Expr) Rewrite(source string, rename func(reference *Expr) string) string {
	var text strings.Builder
	done := e.Start
	e.Walk(func(node *Expr) {
		if node.Kind != Reference {
			return
		}
		if name := rename(node); name != "" {
			text.WriteString(source[done:node.Start] + " " + name + " ")
			done = node.End
		}
	})
	return text.String() + source[done:e.End]
}
