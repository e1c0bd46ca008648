package call

import (
	"fmt"

	"github.com/sqlite-quorum/sqlite-quorum/internal/terms"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Fuzzy is the arguments of fuzzy(column, text, max_edits [, options]).
type Fuzzy struct {
	Column value.Value
	// Text may be of any type.
	Text value.Value
	// MaxEdits is negative if no row can be within the bound, as when that is NULL.
	MaxEdits int
	// Options is unread, since a cached plan has read it before. It is NULL if it was left out.
	Options value.Value
}

// ReadFuzzy checks the arguments of fuzzy.
func ReadFuzzy(arguments []value.Value) (Fuzzy, error) {
	if len(arguments) != 3 && len(arguments) != 4 {
		return Fuzzy{}, fmt.Errorf("the arguments are (column, text, max_edits [, options]), but there are %d", len(arguments))
	}
	c := Fuzzy{Column: arguments[0], Text: arguments[1], MaxEdits: -1}
	if c.Column.Type() != value.TypeText || c.Column.Text() == "" {
		return Fuzzy{}, fmt.Errorf("the column must be a name in quotes, as in fuzzy('title', 'Alien', 1), not %v", c.Column)
	}
	bound := arguments[2]
	maxEdits, whole := WholeNumber(bound)
	if !whole && !bound.IsNull() {
		return Fuzzy{}, fmt.Errorf("max_edits must be a whole number, not %v", bound)
	}
	if whole && maxEdits >= 0 {
		c.MaxEdits = terms.ClampEdits(maxEdits)
	}
	if len(arguments) == 4 {
		c.Options = arguments[3]
	}
	return c, nil
}
