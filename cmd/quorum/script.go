package main

import (
	"context"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/textfile"
)

// statement is one statement of a script, and the line on which it starts.
type statement struct {
	sql  string
	line int
}

// readScript reads standard input, in any encoding that import reads.
func readScript(ctx context.Context, con *console, encoding string) (string, error) {
	stored, err := await(ctx, func() (string, error) {
		stored, err := io.ReadAll(con.in)
		return string(stored), err
	})
	if err != nil {
		return "", err
	}
	script, guess, err := textfile.Decode(ctx, stored, textfile.Options{Encoding: encoding})
	if err != nil {
		return "", fmt.Errorf("standard input: %w", textfile.WithRemedy(err))
	}
	if guess != nil {
		con.notef("warning: %v\n", textfile.WithRemedy(*guess))
	}
	return script, nil
}

var (
	bareReturn = regexp.MustCompile(`\r([^\n]|$)`)
	// A line end, or else a stretch of SQL in which a quote or a line end does not mean what it does outside.
	lineEndOrEnclosed = regexp.MustCompile(`\r\n?|--[^\r\n]*|(?s:/\*.*?\*/)|'[^']*'|"[^"]*"|\[[^\]]*\]|` + "`[^`]*`")
)

// withLineFeeds turns bare carriage returns into line feeds, except in quotes. SQLite ends a
// comment only at a line feed, and would take the rest of such a script for part of its first comment.
func withLineFeeds(script string) string {
	if !bareReturn.MatchString(script) {
		return script
	}
	return lineEndOrEnclosed.ReplaceAllStringFunc(script, func(match string) string {
		if match == "\r" {
			return "\n"
		}
		return match
	})
}

func countLineEnds(text string) int {
	return strings.Count(text, "\n") + strings.Count(text, "\r") - strings.Count(text, "\r\n")
}

// splitScript also reports whether the last statement has its closing semicolon.
func splitScript(script string) (statements []statement, closed bool, err error) {
	script = withLineFeeds(script)
	tokens, err := sqltext.Tokenize(script)
	if err != nil {
		return nil, false, err
	}
	line, counted := 1, 0
	closed = true
	for len(tokens) > 0 {
		end := statementEnd(tokens)
		if end > 0 {
			line += countLineEnds(script[counted:tokens[0].Start])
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
