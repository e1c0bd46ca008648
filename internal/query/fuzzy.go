package query

import (
	"slices"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/call"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/collect"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/criteria"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/target"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/stored"
	"github.com/sqlite-quorum/sqlite-quorum/internal/terms"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// fuzzyPlan serves the search of one column by edit distance.
type fuzzyPlan struct {
	basePlan
	spelling *criteria.Spelling
}

func (s *Session) planFuzzy(c *call.Fuzzy) (*fuzzyPlan, error) {
	options, metric, err := call.ReadFuzzyOptions(c.Options)
	if err != nil {
		return nil, err
	}
	name := strings.Clone(c.Column.Text())
	var asItStands target.Mentions
	asItStands.AddColumn(name)
	p, err := s.planFuzzyOn(&asItStands, options, metric)
	if err == nil {
		return p, nil
	}
	// No column has that name as it stands, so it may be quoted or qualified.
	asReference, isReference := columnReference(name)
	if !isReference {
		return nil, err
	}
	return s.planFuzzyOn(asReference, options, metric)
}

// columnReference reads text as SQL that names one column.
func columnReference(text string) (*target.Mentions, bool) {
	e, err := sqltext.ParseExpr(text)
	if err != nil || e.Kind != sqltext.Reference {
		return nil, false
	}
	mentions := new(target.Mentions)
	err = mentions.Add(e)
	return mentions, err == nil && len(mentions.Columns()) == 1
}

// planFuzzyOn makes the plan for the first column that is mentioned.
func (s *Session) planFuzzyOn(mentions *target.Mentions, options call.Options, metric terms.Metric) (*fuzzyPlan, error) {
	name := mentions.Columns()[0]
	hasQGrams := func(b *stored.Binding) bool {
		return slices.ContainsFunc(b.Columns, func(c bitmapindex.Column) bool {
			return c.Kind == criteria.QGramKind(metric) && sqltext.SameName(c.Name, name)
		})
	}
	base, err := s.planBase(options, target.Clues{Mentions: mentions, Suits: hasQGrams})
	if err != nil {
		return nil, err
	}
	spelling, err := criteria.NewSpelling(base.target, name, metric)
	if err != nil {
		return nil, err
	}
	return &fuzzyPlan{base, spelling}, nil
}

// Fuzzy answers fuzzy(column, text, max_edits [, options]).
func (s *Session) Fuzzy(arguments []value.Value) (collect.RowSet, error) {
	c, err := call.ReadFuzzy(arguments)
	if err != nil {
		return nil, err
	}
	return inSnapshot(s, func() (collect.RowSet, error) {
		key := []value.Value{c.Column, c.Options}
		p, memos, err := planFor(s, fuzzyFamily, key, func() (*fuzzyPlan, error) { return s.planFuzzy(&c) })
		if err != nil {
			return nil, err
		}
		text, err := s.env.AsText(c.Text)
		if err != nil {
			return nil, err
		}
		if text.IsNull() || c.MaxEdits < 0 {
			return collect.NoRows(), nil
		}
		return collect.WithinEdits(collect.Search{
			Top: p.options.Top,
			EachNear: func(mask func(*criteria.Sets) error, visit criteria.NearVisitor) (*criteria.Sets, error) {
				return p.spelling.EachNear(s.env, &p.options, text.Text(), c.MaxEdits, mask, visit)
			},
			Sift: func(sets *criteria.Sets) (*criteria.Sifting, error) { return p.filter.Sift(s.env, &memos.filter, sets) },
		})
	})
}
