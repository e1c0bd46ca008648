package sqltext_test

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
)

// bracket writes an expression with parentheses around every operand, which leaves SQLite no precedence to apply.
func bracket(e *sqltext.Expr, source string) string {
	var text strings.Builder
	done := e.Start
	for _, operand := range e.Operands {
		if operand.End > 0 {
			text.WriteString(source[done:operand.Start] + "(" + bracket(operand, source) + ")")
			done = operand.End
		}
	}
	return text.String() + source[done:e.End]
}

func TestPrecedenceIsSQLites(t *testing.T) {
	db, random := sqltest.Memory(t), rand.New(rand.NewPCG(1, 2))
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	operand := func() string {
		return pick("", "", "", "NOT ", "- ", "~ ", "+ ") + pick("0", "1", "2", "3", "NULL", "'a'", "'A'", "(1 OR 0)", "abs(-1)") +
			pick("", "", "", "", "", " COLLATE NOCASE", " ISNULL", " NOT NULL", " IN (1, 2)", " NOT IN (0)")
	}
	compared := 0
	for range 4000 {
		source := operand()
		for range 1 + random.IntN(4) {
			source += " " + pick("OR", "AND", "=", "<>", "IS", "IS NOT", "IS NOT DISTINCT FROM", "<", ">=", "&", "<<", "+", "-", "*",
				"%", "||", "LIKE", "NOT GLOB", "BETWEEN "+operand()+" AND", "NOT BETWEEN 1 AND") + " " + operand()
		}
		want, refusal := db.Try("SELECT " + source)
		e, err := sqltext.ParseExpr(source)
		if (err != nil) != (refusal != nil) {
			t.Fatalf("%s\nthe parser says %v, SQLite %v", source, err, refusal)
		}
		if err == nil {
			compared++
			db.Want(want, "SELECT "+bracket(e, source)+" -- "+source)
		}
	}
	if compared < 3000 {
		t.Errorf("only %d expressions were valid", compared)
	}
}

func TestQuotingSurvivesSQLiteAndTheTokenizer(t *testing.T) {
	db := sqltest.Memory(t)
	for _, text := range []string{"plain", "two words", "a`b", `a"b`, "it's", "[x]", "select", "é", "a;--"} {
		db.Want(text, "SELECT "+sqltext.Name(text)+" FROM (SELECT "+sqltext.Literal(text)+" AS "+sqltext.Name(text)+")")
		tokens, err := sqltext.Tokenize(sqltext.Name(text) + " /* between */ " + sqltext.Literal(text))
		if err != nil || len(tokens) != 2 || tokens[0].Unquoted() != text || tokens[1].Unquoted() != text {
			t.Errorf("%q became %v, %v", text, tokens, err)
		}
	}
}
