package query

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// scan adds the inputs of criteria, given column by column, by reading the table. It sets the universe too.
func (l *likeness) scan(byColumn [][]criterion) error {
	source := l.plan.target.source
	var columns []bitmapindex.Column
	var wanted [][]criterion
	var found [][]idset.Accumulator
	for _, criteria := range byColumn {
		c := &l.columns[criteria[0].column]
		// UTF-8 cannot carry all UTF-16 text.
		if c.hasOwnCollation || c.Kind == bitmapindex.Plain && source.Table.Schema.UTF16 {
			if err := l.leaveToSQLite(c); err != nil {
				return err
			}
			continue
		}
		columns, wanted = append(columns, c.Column), append(wanted, criteria)
		found = append(found, make([]idset.Accumulator, len(criteria)))
	}
	var all idset.Accumulator
	err := source.Read(columns).All(func(id int64, row []value.Value) error {
		all.Add(id)
		for i, criteria := range wanted {
			err := columns[i].Terms(id, row[i], func(term value.Value) {
				if at, shared := slices.BinarySearchFunc(criteria, criterion{column: criteria[0].column, term: term}, l.order); shared {
					found[i][at].Add(id)
				}
			})
			if err != nil {
				return err
			}
		}
		return nil
	})
	for i, criteria := range wanted {
		for at := range criteria {
			l.add(&l.columns[criteria[at].column], found[i][at].Set())
		}
	}
	l.query.Universe = all.Set()
	return err
}

// leaveToSQLite adds the inputs of a plain column whose values only SQLite can compare.
// The statement numbers the prototypes' distinct values, and gives each row the number of its own.
func (l *likeness) leaveToSQLite(c *comparedColumn) error {
	source, name := l.plan.target.source, sqltext.Name(c.Name)
	var ids []string
	for id := range l.prototypes.All() {
		ids = append(ids, strconv.FormatInt(id, 10))
	}
	marks := strings.TrimSuffix(strings.Repeat("?,", len(l.ignoreValues)), ",")
	numbered := "SELECT " + name + " AS term, row_number() OVER () AS number FROM " + source.Table.Qualified() +
		" WHERE CAST(" + source.ID + " AS INTEGER) IN (" + strings.Join(ids, ",") + ") AND " + name + " NOT IN (" + marks + ") GROUP BY 1"
	own := "(SELECT number FROM (" + numbered + ") WHERE " + source.Table.Qualified() + "." + name + " = +term)"
	found := map[int64]*idset.Accumulator{}
	err := source.Scan([]string{own}, l.ignoreValues, func(id int64, row []value.Value) error {
		if number := row[0].Int(); !row[0].IsNull() {
			if found[number] == nil {
				found[number] = new(idset.Accumulator)
			}
			found[number].Add(id)
		}
		return nil
	})
	for _, ids := range found {
		l.add(c, ids.Set())
	}
	return err
}
