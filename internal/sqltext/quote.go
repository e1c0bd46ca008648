package sqltext

import (
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Name quotes an identifier. It uses backticks, because SQLite
// takes a double-quoted name that it cannot find for a string.
func Name(name string) string { return "`" + strings.ReplaceAll(name, "`", "``") + "`" }

// Qualified quotes the name of an object in a schema.
func Qualified(schema, name string) string { return Name(schema) + "." + Name(name) }

// Literal quotes text for the places where SQLite takes no parameter: pragmas and the schema.
func Literal(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }

// Fold returns one spelling for all the names that SQLite takes as the same.
func Fold(name string) string { return value.LowerASCII(name) }

// SameName reports whether SQLite takes two names as the same.
func SameName(a, b string) bool {
	return len(a) == len(b) && value.Compare(value.Text(a), value.Text(b), value.NoCase) == 0
}
