package sqltext

import (
	"errors"
	"fmt"
	"strings"
)

// reserved holds the keywords that SQLite never takes as a bare name.
var reserved = func() map[string]bool {
	words := map[string]bool{}
	for word := range strings.FieldsSeq(`add all alter and as autoincrement between case check collate commit
		constraint create default deferrable delete distinct drop else escape except exists foreign from group
		having in index insert intersect into is isnull join limit not nothing notnull null on or order primary
		references returning select set table then to transaction union unique update using values when where`) {
		words[word] = true
	}
	return words
}()

// operand parses what can stand before an operator.
func (p *parser) operand() *Expr {
	t := p.peek(0)
	switch {
	case t.Kind == Number || t.Kind == Blob || t.Is("null") || t.Kind == String && !p.peek(1).Is("."):
		return p.finish(t.Start, &Expr{Kind: Constant, Token: p.take()})
	case p.accept("("):
		items := p.list()
		if len(items) == 1 {
			return items[0]
		}
		return p.finish(t.Start, &Expr{Operands: items})
	case p.accept("not"):
		return p.finish(t.Start, &Expr{Kind: Unary, Op: "not", Operands: []*Expr{p.expr(levelNot - 1)}})
	case p.accept("-") || p.accept("+") || p.accept("~"):
		return p.finish(t.Start, &Expr{Kind: Unary, Op: t.Text, Operands: []*Expr{p.expr(levelSign)}})
	case p.accept("case"):
		return p.finish(t.Start, p.caseArms())
	case p.accept("cast"):
		return p.finish(t.Start, p.cast())
	case p.accept("current_date") || p.accept("current_time") || p.accept("current_timestamp"):
		return p.finish(t.Start, &Expr{Kind: Call, Op: Fold(t.Text)})
	case t.Kind == Parameter:
		p.fail(fmt.Errorf(`the parameter %.20s is not allowed; pass values in a list: [{"column": ..., "value": ...}]`, t.Text))
	case t.Is("exists") || t.Is("select"):
		p.fail(errSubquery)
	case t.Is("raise"):
		p.fail(errors.New("RAISE is not allowed"))
	case t.Kind == Word && reserved[Fold(t.Text)] || !t.IsName():
		p.unexpected()
	case p.peek(1).Is("("):
		return p.finish(t.Start, p.call())
	default:
		return p.finish(t.Start, p.reference())
	}
	return &Expr{}
}

func (p *parser) reference() *Expr {
	e := &Expr{Kind: Reference, Token: p.take()}
	for len(e.Qualifiers) < 2 && p.accept(".") {
		e.Qualifiers, e.Token = append(e.Qualifiers, e.Token.Unquoted()), p.name()
	}
	return e
}

func (p *parser) call() *Expr {
	e := &Expr{Kind: Call, Op: Fold(p.take().Unquoted())}
	p.expect("(")
	if p.accept("*") {
		p.expect(")")
	} else {
		if !p.accept("distinct") {
			p.accept("all")
		}
		e.Operands = p.list()
	}
	if p.peek(0).Is("over") || p.peek(0).Is("filter") {
		p.fail(fmt.Errorf("%s: aggregates and window functions are not allowed", e.Op))
	}
	return e
}

func (p *parser) caseArms() *Expr {
	e := &Expr{Op: "case"}
	if !p.peek(0).Is("when") {
		e.Operands = append(e.Operands, p.expr(0))
	}
	for p.accept("when") {
		e.Operands = append(e.Operands, p.expr(0))
		p.expect("then")
		e.Operands = append(e.Operands, p.expr(0))
	}
	if p.accept("else") {
		e.Operands = append(e.Operands, p.expr(0))
	}
	p.expect("end")
	return e
}

func (p *parser) cast() *Expr {
	p.expect("(")
	e := &Expr{Op: "cast", Operands: []*Expr{p.expr(0)}}
	p.expect("as")
	for p.peek(0).IsName() {
		p.take()
	}
	if p.accept("(") {
		e.Operands = append(e.Operands, p.list()...)
	}
	p.expect(")")
	return e
}
