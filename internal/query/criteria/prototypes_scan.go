package criteria

import (
	"slices"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// scan sets the inputs of all terms in the columns of the terms with these numbers.
// Where SQLite must compare a column's values, it also tells which are distinct, so the number of inputs can change.
func (c *Comparison) scan(all []criterion, numbers []int, prototypes []value.Value, sets *Sets) error {
	comparedHere := make([]bool, len(c.columns))
	leftToSQLite := make([]bool, len(c.columns))
	for _, number := range numbers {
		compared := all[number].compared
		leftToSQLite[compared] = c.needsSQLite(&c.columns[compared])
		comparedHere[compared] = !leftToSQLite[compared]
	}
	found, err := c.scanTerms(all, comparedHere, sets)
	if err != nil {
		return err
	}
	var inputs []*idset.Set
	var weights []uint16
	for i := range all {
		switch {
		case leftToSQLite[all[i].compared]:
			continue
		case comparedHere[all[i].compared]:
			inputs = append(inputs, found[i])
		default:
			inputs = append(inputs, sets.Inputs[i])
		}
		weights = append(weights, sets.Weights[i])
	}
	for compared := range c.columns {
		if !leftToSQLite[compared] {
			continue
		}
		column := &c.columns[compared]
		groups, err := c.scanInSQLite(column, prototypes, sets)
		if err != nil {
			return err
		}
		inputs = append(inputs, groups...)
		weights = append(weights, slices.Repeat([]uint16{column.weight}, len(groups))...)
	}
	sets.Inputs, sets.Weights = inputs, weights
	return nil
}

// needsSQLite reports whether only SQLite can compare a column's values. UTF-8 cannot carry all UTF-16 text.
func (c *Comparison) needsSQLite(column *comparedColumn) bool {
	return column.hasOwnCollation || column.Kind.Definition().WholeValues && c.target.Source.Table.Schema.UTF16
}

// scanTerms returns a set for each of the terms, of which it fills those in the wanted columns.
func (c *Comparison) scanTerms(all []criterion, wanted []bool, sets *Sets) ([]*idset.Set, error) {
	// One column's terms are all[from:to].
	type stretch struct{ from, to int }
	var stretches []stretch
	var columns []bitmapindex.Column
	for i := range all {
		compared := all[i].compared
		if !wanted[compared] {
			continue
		}
		if i == 0 || all[i-1].compared != compared {
			stretches = append(stretches, stretch{from: i})
			columns = append(columns, c.columns[compared].Column)
		}
		stretches[len(stretches)-1].to = i + 1
	}
	return sets.scanRows(c.target.Source.Read(columns), len(all), func(s *scanner, row []value.Value) error {
		for i, stretch := range stretches {
			own := all[stretch.from:stretch.to]
			err := columns[i].Terms(s.key, row[i], func(term value.Value) {
				at, shared := slices.BinarySearchFunc(own, criterion{compared: own[0].compared, term: term}, c.order)
				if shared {
					s.meet(stretch.from + at)
				}
			})
			if err != nil {
				return err
			}
		}
		return nil
	})
}

// scanInSQLite returns the rows of each distinct value that the prototypes have in a plain column.
// The statement numbers those values from 1, and gives each row the number of its own.
func (c *Comparison) scanInSQLite(column *comparedColumn, prototypes []value.Value, sets *Sets) (found []*idset.Set, err error) {
	source := c.target.Source
	name := sqltext.Name(column.Name)
	marks := strings.TrimSuffix(strings.Repeat("?,", len(c.ignoreValues)), ",")
	meetOwn := func(s *scanner, row []value.Value) error {
		if !row[0].IsNull() {
			s.meet(int(row[0].Int()) - 1)
		}
		return nil
	}
	err = source.WithIDs(prototypes, func(isPrototype string) (err error) {
		numbered := "SELECT " + name + " AS term, row_number() OVER () AS number FROM " + source.Table.Qualified() +
			" WHERE " + isPrototype + " AND " + name + " NOT IN (" + marks + ") GROUP BY 1"
		own := "(SELECT number FROM (" + numbered + ") WHERE " + source.Table.Qualified() + "." + name + " = +term)"
		found, err = sets.scanRows(source.Evaluate([]string{own}, c.ignoreValues), 0, meetOwn)
		return err
	})
	// NULL gets a number too, but no row equals it.
	return slices.DeleteFunc(found, (*idset.Set).IsEmpty), err
}
