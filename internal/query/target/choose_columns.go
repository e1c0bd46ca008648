package target

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/catalog"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/stored"
)

// candidate is a table that a query might mean.
type candidate struct {
	schema  *stored.Schema
	table   *catalog.Table
	fit     fit
	indexed bool
}

// byColumns finds the one table that has the columns. If none has, it
// returns the nearest, so that the error can name the predicate and the table.
func (c *chooser) byColumns() (*Target, error) {
	// Describing a table takes statements, and an application may have hundreds.
	best, err := c.bestAmong(c.mentions.mayAllBeIn)
	if err == nil && (len(best) == 0 || best[0].fit.lacking > 0) {
		best, err = c.bestAmong(anyTable)
	}
	if err != nil {
		return nil, err
	}
	if len(best) > 1 && best[0].fit.lacking == 0 && c.namesAColumnOf(best[0]) {
		best, err = withoutShadows(best)
		if err != nil {
			return nil, err
		}
		if len(best) > 1 {
			return nil, ambiguous("tables", best, func(c candidate) string { return c.table.String() })
		}
	}
	if len(best) > 1 {
		best = slices.DeleteFunc(best, func(c candidate) bool { return !c.indexed })
	}
	if len(best) != 1 {
		return nil, c.noTable()
	}
	t, err := c.ofTable(best[0].schema, best[0].table)
	if err != nil && best[0].fit.lacking > 0 {
		return nil, c.noTable()
	}
	return t, err
}

func anyTable(*catalog.Object) bool { return true }

// bestAmong returns those of some tables that fit the columns best.
func (c *chooser) bestAmong(considered func(*catalog.Object) bool) (best []candidate, err error) {
	err = c.search(func(schema *stored.Schema) error {
		found, err := c.candidatesIn(schema, considered)
		best = bestOf(append(best, found...))
		return err
	}, func() bool { return len(best) > 0 && best[0].fit.lacking == 0 && c.namesAColumnOf(best[0]) })
	return best, err
}

// byRowidNames serves a query that names only rowid, oid or _rowid_. Such a name is a column if a table declares it.
func (c *chooser) byRowidNames() (*Target, error) {
	m := c.mentions
	indexed := false
	err := c.search(func(schema *stored.Schema) error {
		indexed = indexed || len(schema.Indexes) > 0
		found, err := c.candidatesIn(schema, anyTable)
		if err != nil {
			return err
		}
		for _, name := range m.rowids {
			lacksName := func(c candidate) bool { return c.table.Column(name) == nil }
			declaring, err := withoutShadows(slices.DeleteFunc(slices.Clone(found), lacksName))
			if err != nil {
				return err
			}
			if len(declaring) > 0 {
				m.AddColumn(name)
			}
		}
		return nil
	}, func() bool { return indexed || len(m.columns) > 0 })
	switch {
	case err != nil:
		return nil, err
	case len(m.columns) > 0:
		return c.byColumns()
	}
	return c.onlyIndex()
}

func (c *chooser) namesAColumnOf(table candidate) bool {
	return table.fit.lacking+table.fit.strings < len(c.mentions.columns)
}

func (c *chooser) noTable() error {
	const shown = 12
	var names []string
	for _, m := range c.mentions.columns[:min(shown, len(c.mentions.columns))] {
		names = append(names, fmt.Sprintf("%.80q", m.name))
	}
	reach := "table"
	if !c.registry.Conn.TrustedSchema() {
		reach = "indexed table (trusted_schema is off)"
	}
	if len(names) == 1 {
		return fmt.Errorf("no column %s in any %s", names[0], reach)
	}
	return fmt.Errorf("no %s has all the columns %s", reach, strings.Join(names, ", "))
}

func (c *chooser) candidatesIn(schema *stored.Schema, considered func(*catalog.Object) bool) (found []candidate, err error) {
	trusted := c.registry.Conn.TrustedSchema()
	for _, o := range schema.Objects {
		if !o.IsOrdinaryTable() || !considered(o) || strings.HasPrefix(sqltext.Fold(o.Name), "sqlite_") ||
			slices.ContainsFunc(schema.Indexes, func(x *stored.Index) bool { return x.Owns(o.Name) }) {
			continue
		}
		table, err := schema.Table(o.Name)
		if err != nil {
			return nil, err
		}
		indexes, err := indexesOf(schema, table)
		if err != nil {
			return nil, err
		}
		if trusted || len(indexes) > 0 {
			found = append(found, candidate{schema, table, c.mentions.fitOf(table), len(indexes) > 0})
		}
	}
	return found, nil
}

func bestOf(candidates []candidate) []candidate {
	if len(candidates) == 0 {
		return nil
	}
	best := slices.MinFunc(candidates, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(a.fit.lacking, b.fit.lacking), cmp.Compare(a.fit.strings, b.fit.strings))
	})
	return slices.DeleteFunc(candidates, func(c candidate) bool { return c.fit != best.fit })
}

// withoutShadows leaves out the tables in which other virtual tables keep their content.
func withoutShadows(candidates []candidate) (ordinary []candidate, err error) {
	for _, c := range candidates {
		shadow, err := c.schema.IsShadow(c.table.Name)
		if err != nil {
			return nil, err
		}
		if !shadow {
			ordinary = append(ordinary, c)
		}
	}
	return ordinary, nil
}
