package query

import (
	"fmt"

	"github.com/sqlite-quorum/sqlite-quorum/internal/query/call"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/collect"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/criteria"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/target"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
	"github.com/sqlite-quorum/sqlite-quorum/threshold"
)

// similarPlan serves the comparison of rows with prototypes.
type similarPlan struct {
	basePlan
	comparison *criteria.Comparison
}

func (s *Session) planSimilar(argument value.Value, prototypes *call.Prototypes) (*similarPlan, error) {
	options, err := call.ReadSimilarOptions(argument)
	if err != nil {
		return nil, err
	}
	base, err := s.planComparison(options, prototypes)
	if err != nil {
		return nil, err
	}
	comparison, err := criteria.Compare(s.env, base.target, options)
	if err != nil {
		return nil, err
	}
	return &similarPlan{base, comparison}, nil
}

// planComparison is planBase for a call with prototypes. If the options name no columns, it sets those of a prototype of values.
func (s *Session) planComparison(options *call.SimilarOptions, prototypes *call.Prototypes) (basePlan, error) {
	given := prototypes.Columns()
	if options.Columns == nil {
		options.Columns = given
	}
	var mentions target.Mentions
	for _, name := range options.Columns {
		mentions.AddColumn(name)
	}
	base, err := s.planBase(options.Options, target.Clues{Mentions: &mentions})
	if err != nil {
		return base, err
	}
	table := base.target.Source.Table
	for _, name := range given {
		if table.Column(name) == nil {
			return base, fmt.Errorf("the prototype: no column %.80q in %v", name, table)
		}
	}
	return base, nil
}

// Similar answers similar(rowid, T [, options]). It takes expected as collect.Selection has it.
func (s *Session) Similar(arguments []value.Value, expected int64) (collect.RowSet, error) {
	c, err := call.ReadSimilar(arguments)
	if err != nil {
		return nil, err
	}
	return inSnapshot(s, func() (collect.RowSet, error) {
		key := []value.Value{c.Options, c.Prototypes.PlanKey()}
		p, memos, err := planFor(s, similarFamily, key, func() (*similarPlan, error) { return s.planSimilar(c.Options, &c.Prototypes) })
		if err != nil {
			return nil, err
		}
		sets, err := p.comparison.Gather(s.env, &memos.criteria, &p.options, c.Prototypes)
		// Nothing is similar to prototypes that have no terms, whatever T is.
		if err != nil || len(sets.Inputs) == 0 || c.T.IsNull() {
			return collect.NoRows(), err
		}
		t, _, err := call.ParseThreshold(c.T, sets.TotalWeight())
		if err != nil {
			return nil, err
		}
		selection := &collect.Selection{Sets: sets, Counts: threshold.AtLeast(t), Top: p.options.Top, Expected: expected}
		_, err = p.sift(s.env, memos, selection)
		return collect.Matches(selection), err
	})
}
