package bitmapindex

import (
	"fmt"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Column describes one indexed column.
type Column struct {
	Name      string
	Kind      Kind
	Separator string
	Q         int
	// Collation orders the terms. Only a kind that takes whole values has another than Binary.
	Collation value.Collation
}

// Terms yields what v has a bitmap for, maybe with repeats, or says why it cannot be read in the row of that key.
func (c *Column) Terms(key, v value.Value, yield func(value.Value)) error {
	kind := c.Kind.Definition()
	if v.IsNull() && !kind.WholeValues {
		return nil
	}
	if err := kind.terms(c, v, yield); err != nil {
		return c.unreadable(key, err)
	}
	return nil
}

func (c *Column) unreadable(key value.Value, cause error) error {
	return fmt.Errorf("row %v, column %q: %w; correct the row, or declare separated text like SET('|')", key, c.Name, cause)
}

// Hides reports whether v is a mark and not a term: that of the rows which could
// not be read, or the length of a text. Marks have bitmaps, but are not listed.
func (c *Column) Hides(v value.Value) bool {
	kind := c.Kind.Definition()
	return kind.MayFail && v.IsNull() || kind.IsQGrams && v.Type() == value.TypeInt
}
