package sqltext

import (
	"errors"
	"fmt"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// MaxDepth bounds the nesting of an expression. It is SQLite's own default.
const MaxDepth = 1000

var (
	errTooDeep  = fmt.Errorf("the expression is nested more than %d deep", MaxDepth)
	errSubquery = errors.New("a subquery is not allowed; pass its ids as a blob from bitmap_agg")
)

// ParseExpr parses text that is exactly one expression over a single row:
// it refuses subqueries, parameters, window functions and RAISE.
func ParseExpr(text string) (*Expr, error) {
	tokens, err := Tokenize(text)
	if err != nil {
		return nil, err
	}
	if len(tokens) == 0 {
		return nil, errors.New("the expression is empty")
	}
	p := parser{tokens: tokens}
	e := p.expr(0)
	if p.peek(0).Kind != End {
		p.unexpected()
	}
	return e, p.err
}

// parser climbs precedences. After its first error it sees only the end of the text.
type parser struct {
	tokens []Token
	end    int // of the last token taken
	depth  int
	err    error
}

func (p *parser) peek(ahead int) Token {
	if ahead >= len(p.tokens) {
		return Token{}
	}
	return p.tokens[ahead]
}

func (p *parser) take() Token {
	t := p.peek(0)
	if t.Kind != End {
		p.tokens, p.end = p.tokens[1:], t.Start+len(t.Text)
	}
	return t
}

func (p *parser) accept(text string) bool {
	return p.peek(0).Is(text) && p.take().Kind != End
}

func (p *parser) expect(text string) {
	if !p.accept(text) {
		p.unexpected()
	}
}

func (p *parser) name() Token {
	if !p.peek(0).IsName() {
		p.unexpected()
	}
	return p.take()
}

func (p *parser) fail(err error) {
	if p.err == nil {
		p.err, p.tokens = err, nil
	}
}

func (p *parser) unexpected() {
	if t := p.peek(0); t.Kind != End {
		p.fail(fmt.Errorf("syntax error near %q: it must be exactly one expression", value.Excerpt(t.Text)))
	}
	p.fail(errors.New("syntax error: the expression is incomplete"))
}

// finish completes a node that began at start and ends with the last token taken.
func (p *parser) finish(start int, e *Expr) *Expr {
	e.Start, e.End = start, p.end
	for _, operand := range e.Operands {
		e.height = max(e.height, operand.height+1)
	}
	if e.height >= MaxDepth {
		p.fail(errTooDeep)
	}
	return e
}

// expr parses an operand and the operators after it that bind tighter than floor.
func (p *parser) expr(floor int) *Expr {
	if p.depth++; p.depth > MaxDepth {
		p.fail(errTooDeep)
	}
	start := p.peek(0).Start
	e := p.operand()
	for level := p.nextLevel(); level > floor; level = p.nextLevel() {
		e = p.finish(start, p.operator(e, level))
	}
	p.depth--
	return e
}

// list parses expressions up to a closing parenthesis.
func (p *parser) list() []*Expr {
	if p.accept(")") {
		return nil
	}
	if t := p.peek(0); t.Is("select") || t.Is("values") || t.Is("with") && p.peek(1).IsName() {
		p.fail(errSubquery)
	}
	items := []*Expr{p.expr(0)}
	for p.accept(",") {
		items = append(items, p.expr(0))
	}
	p.expect(")")
	return items
}
