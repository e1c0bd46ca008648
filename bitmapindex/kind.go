package bitmapindex

import (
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
	UnaccentedQGrams
)

// Parameter is what stands first in the parentheses after a kind's keyword.
type Parameter uint8

// The parameters.
const (
	NoParameter Parameter = iota
	SeparatorParameter
	QParameter
)

// Definition is all that sets one kind apart from the others.
type Definition struct {
	// A declaration names the kind as Keyword(Parameter, Modifier), less the parts that it does not have.
	Keyword   string
	Parameter Parameter
	Modifier  string

	// WholeValues tells that a row's one term is its value, under the column's collation and affinity.
	WholeValues bool
	// TakesText tells that the value is cast to text before it is read.
	TakesText bool
	// IsSet tells that the terms are elements, which has() asks for.
	IsSet bool
	// IsQGrams tells that the terms are pieces of folded text. They depend on the
	// version of Unicode, and are compared only where a call names the column.
	IsQGrams bool
	// MayFail tells that some values cannot be read. Their rows are kept under NULL.
	MayFail bool

	// terms is given no NULL, unless the kind takes whole values.
	terms func(c *Column, v value.Value, yield func(value.Value)) error
}

// Kinds has the definition of each Kind.
var Kinds = [...]Definition{
	Plain:            {WholeValues: true, terms: wholeValue},
	JSONSet:          {Keyword: "set", IsSet: true, MayFail: true, terms: jsonElements},
	SeparatedSet:     {Keyword: "set", Parameter: SeparatorParameter, TakesText: true, IsSet: true, terms: separatedElements},
	QGrams:           {Keyword: "qgram", Parameter: QParameter, TakesText: true, IsQGrams: true, terms: qGrams},
	UnaccentedQGrams: {Keyword: "qgram", Parameter: QParameter, Modifier: "unaccent", TakesText: true, IsQGrams: true, terms: unaccentedQGrams},
}

// Definition returns the kind's row of Kinds.
func (k Kind) Definition() *Definition { return &Kinds[k] }

func wholeValue(_ *Column, v value.Value, yield func(value.Value)) error {
	yield(v)
	return nil
}

func jsonElements(_ *Column, v value.Value, yield func(value.Value)) error {
	elements, err := terms.SetElements(v)
	if err != nil {
		return err
	}
	for element := range elements {
		yield(element)
	}
	return nil
}

func separatedElements(c *Column, v value.Value, yield func(value.Value)) error {
	for element := range terms.SplitElements(v.Text(), c.Separator) {
		yield(value.Text(element))
	}
	return nil
}

// qGrams also yields the length of the folded text, an integer, by which fuzzy rules rows out.
func qGrams(c *Column, v value.Value, yield func(value.Value)) error {
	for gram := range terms.QGrams(v.Text(), c.Q) {
		yield(value.Text(gram))
	}
	yield(value.Int(int64(terms.FoldedLength(v.Text()))))
	return nil
}

func unaccentedQGrams(c *Column, v value.Value, yield func(value.Value)) error {
	return qGrams(c, value.Text(terms.Unaccent(v.Text())), yield)
}
