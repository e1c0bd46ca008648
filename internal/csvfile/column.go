package csvfile

import (
	"fmt"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/textfile"
)

// Type is a column's type in SQL.
type Type string

// The types. Their values are int64, float64 and string; a Numeric column may hold all three.
const (
	Integer Type = "INTEGER"
	Real    Type = "REAL"
	Numeric Type = "NUMERIC"
	Text    Type = "TEXT"
)

// ParseType reads the name of a type, in any letter case.
func ParseType(name string) (Type, error) {
	switch named := Type(strings.ToUpper(name)); named {
	case Integer, Real, Numeric, Text:
		return named, nil
	}
	return "", fmt.Errorf("%q is not text, integer, real or numeric", name)
}

// A Column is one column of a file.
type Column struct {
	Name string
	Type Type
	// Nulls counts its NULLs.
	Nulls int64
	// Remarks tell how its cells were read, where that is not obvious.
	Remarks []string

	place    int // among a record's cells
	unnamed  bool
	notation notation
	unit     string
	boolean  bool
}

func (c *Column) remark(format string, args ...any) {
	c.Remarks = append(c.Remarks, fmt.Sprintf(format, args...))
}

// value converts a cell of a column.
func (f *File) value(c *Column, line int, cell string) (any, error) {
	trimmed := trim(cell)
	switch {
	case f.isNull(trimmed):
		return nil, nil
	case c.Type == Text && f.options.Verbatim:
		return cell, nil
	case c.Type == Text:
		return textfile.Compose(trimmed), nil
	}
	n, isNumber := parseNumber(trimmed, c.notation)
	isNumber = isNumber && (n.unit == "" || n.unit == c.unit)
	if c.boolean {
		n.integer, isNumber = parseBoolean(trimmed)
		n.real, n.whole = float64(n.integer), true
	}
	switch {
	case isNumber && n.whole && c.Type != Real:
		return n.integer, nil
	case isNumber && c.Type != Integer:
		return n.real, nil
	case isMissing(trimmed):
		return nil, nil
	case c.Type == Numeric:
		return textfile.Compose(trimmed), nil
	}
	wanted := "a number"
	if c.Type == Integer {
		wanted = "a whole number of up to 64 bits"
	}
	what := fmt.Sprintf("%s in column %q is not %s", textfile.Excerpt(trimmed), c.Name, wanted)
	return nil, Finding{Line: line, What: what, Remedy: "give --null with that text to make it NULL, or " + c.numericFlag() + " to keep it"}
}

// numericFlag is the flag that makes a column Numeric.
func (c *Column) numericFlag() string { return "--type " + textfile.ShellWord(c.Name+"=numeric") }
