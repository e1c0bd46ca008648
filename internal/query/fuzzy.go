package query

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/stored"
	"github.com/sqlite-quorum/sqlite-quorum/internal/terms"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
	"github.com/sqlite-quorum/sqlite-quorum/threshold"
)

// Fuzzy answers fuzzy(column, text, max_edits [, options]).
func (s *Session) Fuzzy(arguments []value.Value) (RowSet, error) {
	if len(arguments) != 3 && len(arguments) != 4 {
		return nil, fmt.Errorf("the arguments are (column, text, max_edits [, options]), but there are %d", len(arguments))
	}
	column, bound, option := arguments[0], arguments[2], arguments[3:]
	if column.Type() != value.TypeText || column.Text() == "" {
		return nil, fmt.Errorf("the column must be a name in quotes, as in fuzzy('title', 'Alien', 1), not %v", column)
	}
	maxEdits, whole := WholeNumber(bound)
	if !whole && !bound.IsNull() {
		return nil, fmt.Errorf("max_edits must be a whole number, not %v", bound)
	}
	near := new(nearRows)
	return near, s.inSnapshot(func() error {
		p, err := s.cachedPlan(fuzzyPlan, append([]value.Value{column}, option...), func(p *plan) error {
			return s.planFuzzy(p, strings.Clone(column.Text()), option)
		})
		if err != nil {
			return err
		}
		text, err := s.asText(arguments[1])
		if err != nil || text.IsNull() || !whole || maxEdits < 0 {
			return err
		}
		return s.findNear(p, text.Text(), terms.ClampEdits(maxEdits), near)
	})
}

func (s *Session) planFuzzy(p *plan, name string, option []value.Value) error {
	if _, err := p.readOptions(option); err != nil {
		return err
	}
	var m mentions
	m.addColumn(name, false)
	err := s.bindFuzzy(p, &m)
	if err == nil {
		return nil
	}
	// No column has that name as it stands, so it may be quoted or qualified.
	e, malformed := sqltext.ParseExpr(name)
	if m = (mentions{}); malformed != nil || e.Kind != sqltext.Reference || m.add(e) != nil || len(m.columns) != 1 {
		return err
	}
	return s.bindFuzzy(p, &m)
}

// bindFuzzy ties a plan to the one column that m names.
func (s *Session) bindFuzzy(p *plan, m *mentions) (err error) {
	name := m.columns[0].name
	choice := chooser{session: s, mentions: m, suits: func(b *stored.Binding) bool {
		return slices.ContainsFunc(b.Columns, func(c bitmapindex.Column) bool {
			return c.Kind == bitmapindex.QGrams && sqltext.SameName(c.Name, name)
		})
	}}
	if p.target, err = choice.choose(p.options.table); err != nil {
		return err
	}
	column := p.target.source.Table.Column(name)
	if column == nil {
		return fmt.Errorf("no column %.80q in %v", name, p.target.source.Table)
	}
	c := comparedColumn{Column: bitmapindex.Column{Name: column.Name, Kind: bitmapindex.QGrams}}
	if c.at = p.target.find(column, bitmapindex.QGrams); c.at >= 0 {
		c.Column = p.target.columns[c.at]
	}
	p.view, p.comparison = choice.view, p.target.compare([]comparedColumn{c})
	return nil
}

// scanShare is the share of the rows, as one in so many, past which a scan is quicker than fetching each.
const scanShare = 4

// findNear measures the rows that the index cannot rule out, or all rows.
func (s *Session) findNear(p *plan, text string, maxEdits int, near *nearRows) error {
	if err := terms.CheckLength(text); err != nil {
		return err
	}
	matcher := terms.NewMatcher(text)
	measure := func(id int64, row []value.Value) error {
		if row[0].IsNull() {
			return nil
		}
		if err := matcher.CheckCost(row[0].Text(), maxEdits); err != nil {
			return fmt.Errorf("row %d: %w", id, err)
		}
		if err := s.spend(len(text) + len(row[0].Text())); err != nil {
			return err
		}
		if distance, within := matcher.Within(row[0].Text(), maxEdits); within {
			near.add(id, int64(distance))
		}
		return nil
	}
	reader, column := p.comparison.reader, &p.comparison.columns[0]
	snapshot, err := p.target.snapshot(&p.options)
	if err != nil {
		return err
	}
	if snapshot == nil || column.at < 0 {
		return reader.All(measure)
	}
	q := s.newQuery(&p.options)
	candidates, err := fuzzyCandidates(snapshot, column, &q, text, maxEdits)
	switch {
	case errors.Is(err, bitmapindex.ErrInexact) || err == nil && candidates.Len() > q.Universe.Len()/scanShare+scanShare:
		return reader.All(measure)
	case err != nil:
		return err
	}
	return reader.Some(candidates, measure)
}

// Any subset of the criteria makes a sound filter. These bound its cost for a long text or a wide bound.
const (
	maxFilterGrams   = 1024
	maxFilterLengths = 3
)

// fuzzyCandidates returns a superset of the rows within maxEdits of text.
//
// An edit spoils at most q of the text's q-grams, and an insertion at most q − 1. So a row that is
// longer by d has all but q·maxEdits − d of them, counted with repeats. One threshold says this for
// every d, when a row also scores a point for each of the lengths from the text's up that it does not pass.
func fuzzyCandidates(snapshot *bitmapindex.Snapshot, c *comparedColumn, q *threshold.Query, text string, maxEdits int) (
	ids *idset.Set, err error,
) {
	length := int64(terms.FoldedLength(text))
	longerByAtMost := func(d int) (*idset.Set, error) {
		from, to := value.Int(max(0, length-int64(maxEdits))), value.Int(length+int64(d))
		return snapshot.Within(c.at, bitmapindex.Spans{{From: bitmapindex.Before(from), To: bitmapindex.After(to)}}, nil)
	}
	if q.Universe, err = snapshot.Universe(); err != nil {
		return nil, err
	}
	for gram := range terms.QGrams(text, c.Q) {
		if ids, err = snapshot.Equal(c.at, value.Text(gram)); err != nil {
			return nil, err
		}
		if q.Inputs = append(q.Inputs, ids); len(q.Inputs) == maxFilterGrams {
			break
		}
	}
	for d := range min(maxEdits, maxFilterLengths) {
		if ids, err = longerByAtMost(d); err != nil {
			return nil, err
		}
		q.Inputs = append(q.Inputs, ids)
	}
	inReach, err := longerByAtMost(maxEdits)
	if err != nil {
		return nil, err
	}
	ids, err = q.Select(threshold.AtLeast(int64(len(q.Inputs)) - int64(c.Q)*int64(maxEdits)))
	return idset.And(ids, inReach), err
}
