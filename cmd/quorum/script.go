package main

import (
	"errors"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
)

// statement is one statement of a script, and the line on which it starts.
type statement struct {
	sql  string
	line int
}

// readScript reads UTF-8, or the UTF-16 that Windows tools mark as such.
func readScript(in io.Reader) (string, error) {
	script, err := io.ReadAll(transform.NewReader(in, unicode.BOMOverride(transform.Nop)))
	if err == nil && !utf8.Valid(script) {
		err = errors.New("the SQL is not UTF-8; convert it first, for instance with iconv")
	}
	return string(script), err
}

// splitScript also reports whether the last statement has its closing semicolon.
func splitScript(script string) (statements []statement, closed bool, err error) {
	tokens, err := sqltext.Tokenize(script)
	if err != nil {
		return nil, false, err
	}
	line, counted := 1, 0
	closed = true
	for len(tokens) > 0 {
		end := statementEnd(tokens)
		if end > 0 {
			line += strings.Count(script[counted:tokens[0].Start], "\n")
			counted = tokens[0].Start
			statements = append(statements, statement{sqltext.Source(script, tokens[:end]), line})
		}
		closed = end < len(tokens)
		tokens = tokens[min(end+1, len(tokens)):]
	}
	return statements, closed, nil
}

// statementEnd finds the semicolon that closes the first statement, or else the end of the tokens.
func statementEnd(tokens []sqltext.Token) int {
	trigger := createsTrigger(tokens)
	for i, token := range tokens {
		if token.Is(";") && (!trigger || tokens[i-1].Is("END") && tokens[i-2].Is(";")) {
			return i
		}
	}
	return len(tokens)
}

func createsTrigger(tokens []sqltext.Token) bool {
	creates := false
	for _, token := range tokens {
		switch {
		case token.Is("CREATE"):
			creates = true
		case token.Is("EXPLAIN"), token.Is("QUERY"), token.Is("PLAN"), token.Is("TEMP"), token.Is("TEMPORARY"):
		default:
			return creates && token.Is("TRIGGER")
		}
	}
	return false
}
