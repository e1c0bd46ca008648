package ext

import (
	"database/sql/driver"
	"errors"
	"fmt"
	"maps"
	"slices"
)

// Options binds as the options argument of any function that takes one. Fields left zero are left out.
type Options struct {
	// Table is a table or an index, with or without its schema.
	Table string
	// Algorithm is "auto", "scan" or the name of one of the report's algorithms.
	Algorithm string
	// Filter has conditions that a row must all meet, and that do not count. They take no weight.
	Filter List
	// Top makes a row set or match_facets keep only the rows that are at least as good as so many of the best.
	Top int
	// Limit is the most values that match_facets gives for each column.
	Limit int

	// Columns are the columns that similar and nearest compare, or whose values match_facets counts.
	Columns []string
	// Weights gives similar and nearest a weight for each column; others weigh 1.
	Weights map[string]uint16
	// IDF weighs a value by how rare it is. It excludes Weights, and in nearest needs the Measure "matches".
	IDF bool
	// IgnoreValues are the values that similar and nearest take as no criteria.
	IgnoreValues []any

	// Measure is how nearest scores a row: "cosine" (the default), "jaccard", "dice", "containment", "coverage" or "matches".
	Measure string
	// Exclude has ids that nearest must not give: integers, strings or byte slices.
	Exclude []any
	// MinMatches and MinScore are the least that a row of nearest must have.
	MinMatches int64
	MinScore   float64

	// Transpositions makes fuzzy count the swap of two neighbours as one edit.
	Transpositions bool
	// Unaccent makes fuzzy ignore accents.
	Unaccent bool
}

// Value gives the options as JSON. It implements [driver.Valuer].
func (o Options) Value() (driver.Value, error) {
	var w jsonWriter
	w.WriteByte('{')
	if o.Table != "" {
		w.member("table").text(o.Table)
	}
	if o.Algorithm != "" {
		w.member("algorithm").text(o.Algorithm)
	}
	if len(o.Filter) > 0 {
		if err := o.Filter.write(w.member("filter")); err != nil {
			return nil, fmt.Errorf("options: Filter: %w", err)
		}
	}
	if o.Top != 0 {
		w.member("top").value(o.Top)
	}
	if o.Limit != 0 {
		w.member("limit").value(o.Limit)
	}
	if o.Transpositions {
		w.member("transpositions").WriteString("true")
	}
	if o.Unaccent {
		w.member("unaccent").WriteString("true")
	}
	if o.Columns != nil {
		writeArray(w.member("columns"), o.Columns, w.text)
	}
	switch {
	case o.IDF && len(o.Weights) > 0:
		return nil, errors.New("options: set Weights or IDF, not both")
	case o.IDF:
		w.member("weights").text("idf")
	case len(o.Weights) > 0:
		w.member("weights").WriteByte('{')
		for _, column := range slices.Sorted(maps.Keys(o.Weights)) {
			w.member(column).value(o.Weights[column])
		}
		w.WriteByte('}')
	}
	if len(o.IgnoreValues) > 0 {
		writeArray(w.member("ignore_values"), o.IgnoreValues, w.value)
	}
	if w.err != nil {
		return nil, fmt.Errorf("options: IgnoreValues: %w", w.err)
	}
	if err := o.writeNearest(&w); err != nil {
		return nil, err
	}
	return w.String() + "}", nil
}

func (o *Options) writeNearest(w *jsonWriter) error {
	if o.Measure != "" {
		w.member("measure").text(o.Measure)
	}
	if o.MinMatches != 0 {
		w.member("min_matches").value(o.MinMatches)
	}
	if o.MinScore != 0 {
		w.member("min_score").value(o.MinScore)
	}
	if len(o.Exclude) > 0 {
		writeArray(w.member("exclude"), o.Exclude, w.value)
	}
	if w.err != nil {
		return fmt.Errorf("options: Exclude: %w", w.err)
	}
	return nil
}

// Ints binds as a JSON array: the prototypes of similar and nearest, the counts of symmetric, or the ids of bitmap_from_json.
type Ints []int64

// Value gives the numbers as JSON. It implements [driver.Valuer].
func (numbers Ints) Value() (driver.Value, error) {
	var w jsonWriter
	writeArray(&w, numbers, func(number int64) { w.value(number) })
	return w.String(), nil
}
