// Package migrations holds the numbered formats of an index's own tables. Any format's blocks can be stored in
// any format's tables, so internal/stored upgrades the two apart. docs/format.md describes the formats.
// The package is reached through SQL, and its Go API is not for other modules.
package migrations

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
)

// An index's tables have its name and one of these suffixes.
const (
	MetaSuffix = "_meta"
	DataSuffix = "_data"
	LogSuffix  = "_log"
)

// Layout has the definitions of each table's columns, by suffix.
type Layout map[string][]string

// layouts[n-1] is that of format n. A released layout never changes.
var layouts = [...]Layout{format1, format2}

// Current is the format that this release writes.
const Current = int64(len(layouts))

// Check refuses a format that only a later release can read.
func Check(format int64) error {
	if format > Current {
		return fmt.Errorf("it is stored in format %d, and this release reads up to format %d: upgrade sqlite-quorum",
			format, Current)
	}
	return nil
}

// Definition returns what follows a table's name in its CREATE TABLE, in the current format.
func Definition(suffix string) string {
	return "(" + strings.Join(layouts[Current-1][suffix], ", ") + ")"
}

// Columns returns the names of a table's columns, in the current format.
func Columns(suffix string) []string { return layouts[Current-1].columns(suffix) }

func (l Layout) columns(suffix string) []string {
	names := make([]string, len(l[suffix]))
	for i, definition := range l[suffix] {
		names[i], _, _ = strings.Cut(definition, " ")
	}
	return names
}

// HasColumns reports whether, in some format, the table with a suffix has columns of just these names.
func HasColumns(suffix string, names []string) bool {
	return slices.ContainsFunc(layouts[:], func(l Layout) bool { return slices.EqualFunc(l.columns(suffix), names, sqltext.SameName) })
}
