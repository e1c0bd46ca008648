package bitmapindex

import (
	"fmt"

	"github.com/sqlite-quorum/sqlite-quorum/internal/terms"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Kind tells what a column has one bitmap for.
type Kind uint8

// The kinds of column. The numbers are part of the stored format.
const (
	Plain Kind = iota
	JSONSet
	SeparatedSet
	QGrams
)

// Column describes one indexed column. SeparatedSet and QGrams take their values as text.
//
// Two kinds have bitmaps that are no terms and are not listed. A JSONSet keeps the ids that it
// could not read under NULL. QGrams keeps ids by the length of their folded text under integers.
type Column struct {
	Name      string
	Kind      Kind
	Separator string
	Q         int
	// Collation orders the terms. Only a Plain column has another than Binary.
	Collation value.Collation
}

// Terms yields what v has a bitmap for, maybe with repeats, or says why it cannot be read.
func (c *Column) Terms(id int64, v value.Value, yield func(value.Value)) error {
	switch {
	case c.Kind == Plain:
		yield(v)
	case v.IsNull():
	case c.Kind == SeparatedSet:
		for element := range terms.SplitElements(v.Text(), c.Separator) {
			yield(value.Text(element))
		}
	case c.Kind == QGrams:
		for gram := range terms.QGrams(v.Text(), c.Q) {
			yield(value.Text(gram))
		}
		yield(value.Int(int64(terms.FoldedLength(v.Text()))))
	case v.Type() != value.TypeText:
		return c.unreadable(id, terms.ErrNotArray)
	default:
		elements, err := terms.JSONElements(v.Text())
		if err != nil {
			return c.unreadable(id, err)
		}
		for _, element := range elements {
			yield(element)
		}
	}
	return nil
}

func (c *Column) unreadable(id int64, cause error) error {
	return fmt.Errorf("row %d, column %q: %w; correct the row, or declare separated text like SET('|')", id, c.Name, cause)
}

// Hides reports whether the bitmap under v is one of those that are no terms.
func (c *Column) Hides(v value.Value) bool {
	return c.Kind == JSONSet && v.IsNull() || c.Kind == QGrams && v.Type() == value.TypeInt
}
