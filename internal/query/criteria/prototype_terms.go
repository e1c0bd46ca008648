package criteria

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/call"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

var errTooManyTerms = fmt.Errorf("the prototypes have more than %d distinct values: give fewer, or name fewer columns", call.MaxPredicates)

// firstTidy is the number of terms at which repeats are first dropped. It doubles with the distinct ones.
const firstTidy = 1 << 13

// termFinder collects the terms of one call's prototypes.
type termFinder struct {
	*Comparison
	found  []criterion
	tidyAt int
}

// appendTerms fills an empty list with the prototypes' distinct terms, ordered by column and then by term.
func (c *Comparison) appendTerms(env *Env, list []criterion, prototypes resolved) ([]criterion, error) {
	f := termFinder{Comparison: c, found: list, tidyAt: firstTidy}
	if err := c.reader.Some(prototypes.ids, f.addRow); err != nil {
		return nil, err
	}
	for _, given := range prototypes.values {
		if err := f.addGiven(env, given); err != nil {
			return nil, err
		}
	}
	found := c.distinct(f.found)
	if len(found) > call.MaxPredicates {
		return nil, errTooManyTerms
	}
	return found, nil
}

func (f *termFinder) addRow(key value.Value, row []value.Value) error {
	for compared := range f.columns {
		if err := f.addStored(compared, key, row[compared]); err != nil {
			return err
		}
	}
	return nil
}

// addStored adds the terms of a value as the column would hold it.
func (f *termFinder) addStored(compared int, key, v value.Value) error {
	column := &f.columns[compared]
	if column.ignoresText(v) {
		return nil
	}
	err := column.Terms(key, v, func(term value.Value) { f.add(compared, term) })
	if err == nil && f.tidyAt > 2*call.MaxPredicates {
		return errTooManyTerms
	}
	return err
}

func (f *termFinder) add(compared int, term value.Value) {
	if !f.columns[compared].isCriterion(term) || len(f.found) > 4*call.MaxPredicates {
		return
	}
	f.found = append(f.found, f.criterionOf(compared, term.Clone()))
	if len(f.found) == f.tidyAt {
		f.found = f.distinct(f.found)
		f.tidyAt = max(f.tidyAt, 2*len(f.found))
	}
}

// addGiven adds the terms of one member of an object, in each kind in which its column is compared.
func (f *termFinder) addGiven(env *Env, given call.ColumnValues) error {
	for compared := range f.columns {
		if !sqltext.SameName(f.columns[compared].Name, given.Column) {
			continue
		}
		for _, v := range given.Values {
			if err := f.addValue(env, compared, v, given.IsArray); err != nil {
				return err
			}
		}
	}
	return nil
}

func (f *termFinder) addValue(env *Env, compared int, given value.Value, inArray bool) error {
	if err := env.spend(workPerStep + len(given.Text())); err != nil {
		return err
	}
	column := &f.columns[compared]
	v, err := env.applyAffinity(given, column.affinity)
	if err != nil {
		return err
	}
	if f.target.Source.Table.Schema.UTF16 && v.Type() == value.TypeText && !survivesUTF16(v.Text()) {
		return fmt.Errorf("the prototype's value %v in column %q is not text that a UTF-16 database can hold", v, column.Name)
	}
	// No element holds the separator, so a lone text can only be meant as the column has it.
	isSplit := column.Kind.Definition().IsQGrams || column.Kind == bitmapindex.SeparatedSet && !inArray
	if !isSplit {
		f.add(compared, v)
		return nil
	}
	text, err := env.AsText(v)
	if err != nil {
		return err
	}
	return f.addStored(compared, value.Null(), text)
}

func (c *Comparison) criterionOf(compared int, term value.Value) criterion {
	column := &c.columns[compared]
	how := byTerm
	if !c.isIndexed(column) {
		how = byScan
	}
	return criterion{access: how, compared: int32(compared), column: column.at, term: term}
}

func (c *Comparison) distinct(found []criterion) []criterion {
	// One row of plain columns, or rows read through a covering B-tree, are in order already.
	for i := 1; i < len(found); i++ {
		if c.order(found[i-1], found[i]) >= 0 {
			slices.SortFunc(found, c.order)
			return slices.CompactFunc(found, func(a, b criterion) bool { return c.order(a, b) == 0 })
		}
	}
	return found
}

func (c *Comparison) order(a, b criterion) int {
	if a.compared != b.compared {
		return cmp.Compare(a.compared, b.compared)
	}
	return c.columns[a.compared].order(a.term, b.term)
}
