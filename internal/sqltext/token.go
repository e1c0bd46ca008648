// Package sqltext reads and writes just enough of SQLite's SQL to see the shape of an
// expression or a schema statement. What an expression means is left to SQLite.
package sqltext

import (
	"errors"
	"fmt"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// TokenKind classifies a token.
type TokenKind uint8

// The kinds of token. The zero Token is the end of the text.
const (
	End TokenKind = iota
	Word
	QuotedName
	String
	Blob
	Number
	Parameter
	Symbol
)

// Token is one token, as written.
type Token struct {
	Kind  TokenKind
	Text  string
	Start int
}

// Is reports whether t is the symbol, or the keyword in any letter case.
func (t Token) Is(text string) bool {
	return len(t.Text) == len(text) && (t.Kind == Word || t.Kind == Symbol) && SameName(t.Text, text)
}

// IsName reports whether SQLite would take t where it expects a name.
func (t Token) IsName() bool { return t.Kind == Word || t.Kind == QuotedName || t.Kind == String }

// IsDoubleQuoted reports whether t is a name that SQLite may take for a string if nothing has it.
func (t Token) IsDoubleQuoted() bool { return t.Kind == QuotedName && t.Text[0] == '"' }

// Unquoted returns the text of a name or a string without its quotes.
func (t Token) Unquoted() string {
	if t.Kind != QuotedName && t.Kind != String {
		return t.Text
	}
	quote, inner := t.Text[:1], t.Text[1:len(t.Text)-1]
	if quote == "[" || !strings.Contains(inner, quote) {
		return inner
	}
	return strings.ReplaceAll(inner, quote+quote, quote)
}

// Tokenize splits sql into tokens, leaving out spaces and comments.
func Tokenize(sql string) ([]Token, error) {
	if strings.IndexByte(sql, 0) >= 0 {
		return nil, errors.New("SQL text cannot hold a NUL character")
	}
	tokens := make([]Token, 0, 4)
	for at := skipBlank(sql, 0); at < len(sql); at = skipBlank(sql, at) {
		kind, size := scanToken(sql[at:])
		if kind == End {
			return nil, fmt.Errorf("unrecognized token: %s", value.Excerpt(sql[at:]))
		}
		tokens = append(tokens, Token{kind, sql[at : at+size], at})
		at += size
	}
	return tokens, nil
}

const byteOrderMark = "\xef\xbb\xbf"

func skipBlank(sql string, at int) int {
	for at < len(sql) {
		switch rest := sql[at:]; {
		case strings.IndexByte(" \t\n\f\r", rest[0]) >= 0:
			at++
		case strings.HasPrefix(rest, byteOrderMark):
			at += len(byteOrderMark)
		case strings.HasPrefix(rest, "--"):
			at += lengthThrough(rest, 2, "\n")
		case strings.HasPrefix(rest, "/*"):
			at += lengthThrough(rest, 2, "*/")
		default:
			return at
		}
	}
	return at
}

// lengthThrough measures text up to the end of the first closer after from, or else all of it.
func lengthThrough(text string, from int, closer string) int {
	if at := strings.Index(text[from:], closer); at >= 0 {
		return from + at + len(closer)
	}
	return len(text)
}

var longSymbols = [...]string{"->>", "->", "||", "<<", ">>", "<=", ">=", "<>", "!=", "=="}

// scanToken measures the token that starts text. It returns End if there is none.
func scanToken(text string) (TokenKind, int) {
	switch c := text[0]; {
	case c == '\'':
		return scanQuoted(text, 0, String)
	case c == '"' || c == '`':
		return scanQuoted(text, 0, QuotedName)
	case c == '[' && strings.Contains(text, "]"):
		return QuotedName, lengthThrough(text, 1, "]")
	case (c == 'x' || c == 'X') && strings.HasPrefix(text[1:], "'"):
		return scanQuoted(text, 1, Blob)
	case isDigit(c) || c == '.' && len(text) > 1 && isDigit(text[1]):
		return Number, numberLength(text)
	case strings.IndexByte("?:@$#", c) >= 0:
		return Parameter, wordEnd(text, 1)
	case isWordByte(c):
		return Word, wordEnd(text, 1)
	}
	for _, symbol := range longSymbols {
		if strings.HasPrefix(text, symbol) {
			return Symbol, len(symbol)
		}
	}
	if strings.IndexByte("()+-*/%=<>,;.&|~", text[0]) >= 0 {
		return Symbol, 1
	}
	return End, 0
}

func scanQuoted(text string, open int, kind TokenKind) (TokenKind, int) {
	for at := open + 1; at < len(text); at++ {
		if text[at] != text[open] {
			continue
		}
		if at++; at == len(text) || text[at] != text[open] || kind == Blob {
			return kind, at
		}
	}
	return End, 0
}

// numberLength takes in any letters that follow, which SQLite reads as hex digits or refuses.
func numberLength(text string) int {
	digitsEnd := func(at int) int {
		for at < len(text) && (isDigit(text[at]) || text[at] == '_') {
			at++
		}
		return at
	}
	at := digitsEnd(0)
	if at < len(text) && text[at] == '.' {
		at = digitsEnd(at + 1)
	}
	if rest := text[at:]; len(rest) > 2 && rest[0]|0x20 == 'e' && (rest[1] == '+' || rest[1] == '-') && isDigit(rest[2]) {
		at += 2
	}
	return wordEnd(text, at)
}

func wordEnd(text string, at int) int {
	for at < len(text) && isWordByte(text[at]) {
		at++
	}
	return at
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func isWordByte(c byte) bool {
	return 'a' <= c|0x20 && c|0x20 <= 'z' || isDigit(c) || c == '_' || c == '$' || c >= 0x80
}
