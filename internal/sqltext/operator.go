package sqltext

// SQLite's levels of precedence, loosest first.
const (
	levelOr = iota + 1
	levelAnd
	levelNot
	levelEquality
	levelOrder
	levelBits
	levelSum
	levelProduct
	levelConcat
	levelCollate
	levelSign
)

// nextLevel returns the precedence of the next token as an operator, or 0 if it is none.
func (p *parser) nextLevel() int {
	t := p.peek(0)
	if t.Kind != Word && t.Kind != Symbol {
		return 0
	}
	switch Fold(t.Text) {
	case "or":
		return levelOr
	case "and":
		return levelAnd
	case "not":
		return levelNot
	case "=", "==", "!=", "<>", "is", "in", "between", "like", "glob", "regexp", "match", "isnull", "notnull":
		return levelEquality
	case "<", "<=", ">", ">=":
		return levelOrder
	case "&", "|", "<<", ">>":
		return levelBits
	case "+", "-":
		return levelSum
	case "*", "/", "%":
		return levelProduct
	case "||", "->", "->>":
		return levelConcat
	case "collate":
		return levelCollate
	}
	return 0
}

// operator parses one operator and what it takes after left.
func (p *parser) operator(left *Expr, level int) *Expr {
	e := &Expr{Kind: Binary, Operands: append(make([]*Expr, 0, 2), left), Negated: p.accept("not")}
	if e.Negated {
		if t := p.peek(0); !t.Is("null") && !t.Is("in") && !t.Is("between") && !isMatchWord(t) {
			p.unexpected()
		}
		level = levelEquality
	}
	t := p.take()
	switch e.Op = Fold(t.Text); e.Op {
	case "null", "isnull", "notnull":
		e.Op, e.Negated = "is", e.Op != "isnull"
		e.Operands = append(e.Operands, &Expr{Kind: Constant, Token: Token{Kind: Word, Text: "NULL"}})
		return e
	case "collate":
		e.Kind, e.Op = Collate, p.name().Unquoted()
		return e
	case "in":
		if p.peek(0).IsName() {
			p.fail(errSubquery)
		}
		p.expect("(")
		e.Kind, e.Operands = In, append(e.Operands, p.list()...)
		return e
	case "between":
		e.Kind, e.Operands = Between, append(e.Operands, p.expr(levelAnd))
		p.expect("and")
	case "is":
		if e.Negated = p.accept("not"); p.accept("distinct") {
			p.expect("from")
			e.Negated = !e.Negated
		}
	case "==":
		e.Op = "="
	case "<>":
		e.Op = "!="
	case "like", "glob", "regexp", "match", "->", "->>":
		e.Kind = Call
	}
	e.Operands = append(e.Operands, p.expr(level))
	if isMatchWord(t) && p.accept("escape") {
		e.Operands = append(e.Operands, p.expr(level))
	}
	return e
}

func isMatchWord(t Token) bool {
	return t.Is("like") || t.Is("glob") || t.Is("regexp") || t.Is("match")
}
