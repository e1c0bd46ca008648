package query

import (
	"fmt"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/catalog"
	"github.com/sqlite-quorum/sqlite-quorum/internal/rowsource"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// comparison is the columns that similar or fuzzy compares.
type comparison struct {
	columns      []comparedColumn
	reader       *rowsource.Reader
	idf          bool
	ignoreValues []value.Value
	// spare is an empty list with the room that the last call needed.
	spare []criterion
}

type comparedColumn struct {
	bitmapindex.Column
	// at is the column's number in the index, or -1.
	at     int
	weight uint16
	// hasOwnCollation marks a plain column under a collation that the program defined.
	hasOwnCollation bool
	// ignored is ignore_values as this column compares them, in order.
	ignored []value.Value
	memos   termMemos
}

func (c *comparedColumn) order(a, b value.Value) int { return value.Compare(a, b, c.Collation) }

func (c *comparedColumn) ignores(v value.Value) bool {
	if len(c.ignored) == 0 {
		return false
	}
	_, found := slices.BinarySearchFunc(c.ignored, v, c.order)
	return found
}

func (c *comparedColumn) isCriterion(term value.Value) bool {
	if c.Kind == bitmapindex.QGrams {
		return !c.Hides(term)
	}
	return !term.IsNull() && !c.ignores(term)
}

func (s *Session) planSimilar(p *plan, option []value.Value) error {
	members, err := p.readOptions(option, "columns", "weights", "ignore_values")
	if err != nil {
		return err
	}
	var o similarOptions
	if err := o.read(members); err != nil {
		return fmt.Errorf("options: %w", err)
	}
	choice := chooser{session: s, mentions: new(mentions)}
	for _, name := range o.columns {
		choice.mentions.addColumn(name, false)
	}
	if p.target, err = choice.choose(p.options.table); err != nil {
		return err
	}
	columns, err := p.target.comparedColumns(choice.mentions.columns)
	if err != nil {
		return err
	}
	if err := o.weigh(p.target.source.Table, columns); err != nil {
		return fmt.Errorf("options: %w", err)
	}
	if err := s.describe(p.target.source.Table, columns, o.ignoreValues); err != nil {
		return err
	}
	p.view, p.comparison = choice.view, p.target.compare(columns)
	p.comparison.idf, p.comparison.ignoreValues = o.idf, o.ignoreValues
	return nil
}

func (t *target) compare(columns []comparedColumn) *comparison {
	read := make([]bitmapindex.Column, len(columns))
	for i := range columns {
		read[i] = columns[i].Column
	}
	return &comparison{columns: columns, reader: t.source.Read(read)}
}

// comparedColumns returns the named columns in each kind in which the index has them, or as plain ones if it has not.
func (t *target) comparedColumns(named []mention) (columns []comparedColumn, err error) {
	table := t.source.Table
	if named == nil && t.index == nil {
		for _, c := range table.Columns {
			if c != table.Alias {
				named = append(named, mention{name: c.Name})
			}
		}
	}
	if named == nil {
		for at, c := range t.columns {
			if c.Kind != bitmapindex.QGrams {
				columns = append(columns, comparedColumn{Column: c, at: at})
			}
		}
	}
	for _, m := range named {
		column, before := table.Column(m.name), len(columns)
		if column == nil {
			return nil, fmt.Errorf("no column %.80q in %v", m.name, table)
		}
		for at, c := range t.columns {
			if c.Name == column.Name {
				columns = append(columns, comparedColumn{Column: c, at: at})
			}
		}
		if len(columns) == before {
			columns = append(columns, comparedColumn{Column: bitmapindex.Column{Name: column.Name}, at: -1})
		}
	}
	return columns, nil
}

// describe sets how each column compares values, and which it ignores.
func (s *Session) describe(table *catalog.Table, columns []comparedColumn, ignoreValues []value.Value) error {
	type manner struct {
		affinity  catalog.Affinity
		collation value.Collation
	}
	ignored := map[manner][]value.Value{}
	for i := range columns {
		c, affinity := &columns[i], catalog.Text
		switch declared := table.Column(c.Name); c.Kind {
		case bitmapindex.JSONSet:
			affinity = catalog.Blob
		case bitmapindex.Plain:
			collation, builtin, err := s.routines.Collation(declared.Collation)
			if err != nil {
				return err
			}
			if affinity, c.Collation, c.hasOwnCollation = declared.Affinity, collation, !builtin; !builtin {
				c.Collation = value.Binary
			}
		}
		m := manner{affinity, c.Collation}
		if ignored[m] == nil {
			for _, v := range ignoreValues {
				v, err := s.applyAffinity(v, affinity)
				if err != nil {
					return err
				}
				ignored[m] = append(ignored[m], v)
			}
			slices.SortFunc(ignored[m], c.order)
		}
		c.ignored = ignored[m]
	}
	return nil
}

// applyAffinity is withAffinity that asks SQLite where there is doubt.
func (s *Session) applyAffinity(v value.Value, affinity catalog.Affinity) (value.Value, error) {
	if converted, sure := withAffinity(v, affinity); sure {
		return converted, nil
	}
	if affinity == catalog.Text {
		return s.asText(v)
	}
	return s.Conn.Value("SELECT CASE WHEN CAST(?1 AS NUMERIC) = ?1 THEN CAST(?1 AS NUMERIC) ELSE ?1 END", v)
}

func (s *Session) asText(v value.Value) (value.Value, error) {
	if v.Type() == value.TypeText {
		return v, nil
	}
	return s.Conn.Value("SELECT CAST(? AS TEXT)", v)
}
