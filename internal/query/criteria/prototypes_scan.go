package criteria

import (
	"slices"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/catalog"
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// scan sets the inputs of all terms in the columns of the terms with these numbers.
// prototypes is empty if the terms were given as values.
// Where SQLite must compare a column's values, it also tells which are distinct, so the number of inputs can change.
func (c *Comparison) scan(env *Env, all []criterion, numbers []int, prototypes []value.Value, sets *Sets) error {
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
		var groups []*idset.Set
		if len(prototypes) > 0 {
			groups, err = c.scanForRows(env, column, prototypes, sets)
		} else {
			groups, err = c.scanForValues(env, column, termsOf(all, compared), sets)
		}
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
			if c.mutual && c.columns[own[0].compared].ignoresText(row[i]) {
				continue
			}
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

// scanForRows returns the rows of each distinct value that the prototypes have in a plain column, as SQLite compares them.
func (c *Comparison) scanForRows(env *Env, column *comparedColumn, prototypes []value.Value, sets *Sets) (found []*idset.Set, err error) {
	source := c.target.Source
	name := sqltext.Name(column.Name)
	err = source.WithIDs(prototypes, func(isPrototype string) (err error) {
		terms := "SELECT " + name + " AS term FROM " + source.Table.Qualified() + " WHERE " + isPrototype
		found, err = c.scanInSQLite(env, column, terms, c.ignoreValues, sets)
		return err
	})
	return found, err
}

// scanForValues is scanForRows for a prototype that is given as values.
func (c *Comparison) scanForValues(env *Env, column *comparedColumn, values []value.Value, sets *Sets) (found []*idset.Set, err error) {
	source := c.target.Source
	err = source.WithValues(source.Table.Column(column.Name), values, "term", func(terms string) (err error) {
		found, err = c.scanInSQLite(env, column, terms, column.ignored, sets)
		return err
	})
	return found, err
}

func termsOf(all []criterion, compared int) []value.Value {
	var terms []value.Value
	for i := range all {
		if int(all[i].compared) == compared {
			terms = append(terms, all[i].term)
		}
	}
	return terms
}

// scanInSQLite returns the rows of each distinct value that a query gives as its column "term".
// The statement numbers those values from 1, and gives each row the number of its own.
func (c *Comparison) scanInSQLite(env *Env, column *comparedColumn, terms string, ignored []value.Value, sets *Sets) ([]*idset.Set, error) {
	source := c.target.Source
	if err := catalog.CheckBuiltins(env.conn, catalog.Count, catalog.RowNumber); err != nil {
		return nil, err
	}
	numbered := "(SELECT term, row_number() OVER () AS number FROM (" + terms + ") WHERE " + isCriterionSQL("term", ignored) + " GROUP BY 1)"
	count, err := env.conn.Value("SELECT count(*) FROM "+numbered, ignored...)
	if err != nil {
		return nil, err
	}
	// Unless it is materialized, SQLite finds and numbers the values anew for each row.
	own := "(WITH quorum_terms AS MATERIALIZED " + numbered + " SELECT number FROM quorum_terms WHERE " +
		source.Table.Qualified() + "." + sqltext.Name(column.Name) + " = +term)"
	return sets.scanRows(source.Evaluate([]string{own}, ignored), int(count.Int()), func(s *scanner, row []value.Value) error {
		if !row[0].IsNull() {
			s.meet(int(row[0].Int()) - 1)
		}
		return nil
	})
}

// isCriterionSQL returns a condition on a plain column, with a parameter for each ignored value.
func isCriterionSQL(name string, ignored []value.Value) string {
	marks := strings.TrimSuffix(strings.Repeat("?,", len(ignored)), ",")
	return name + " NOTNULL AND " + name + " NOT IN (" + marks + ")"
}
