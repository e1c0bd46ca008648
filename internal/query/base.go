package query

import (
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/call"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/collect"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/criteria"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/target"
)

// basePlan is the part that the plans of all families have.
type basePlan struct {
	options call.Options
	target  *target.Target
	// filter is nil if there is none.
	filter *criteria.Predicates
}

func (p *basePlan) isCurrent(s *Session) (bool, error) { return p.target.IsCurrent(s.Registry) }

// planBase makes the part of a plan that all families have.
func (s *Session) planBase(options call.Options, clues target.Clues, hints ...string) (basePlan, error) {
	p, err := s.planTargetAndFilter(options, clues, hints)
	if err != nil {
		return p, err
	}
	return p, s.env.Routines().RelyOnColumnsOf(p.target.Source.Table)
}

// planTargetAndFilter chooses the target and compiles the filter. The names in the filter and the hints help
// to choose only where the clues leave it open, so that adding a filter never moves a query to another table.
func (s *Session) planTargetAndFilter(options call.Options, clues target.Clues, hints []string) (p basePlan, err error) {
	p.options, clues.Name = options, options.Table
	var undecided error
	p.target, undecided = target.Choose(s.Registry, clues)
	if len(options.Filter) == 0 && len(hints) == 0 {
		return p, undecided
	}
	draft, err := criteria.Parse(s.env, options.Filter, clues.Mentions)
	if err != nil {
		return p, err
	}
	if undecided != nil {
		for _, name := range hints {
			clues.Mentions.AddColumn(name)
		}
		if p.target, err = target.Choose(s.Registry, clues); err != nil {
			return p, undecided
		}
	}
	if len(options.Filter) > 0 {
		p.filter, err = draft.Compile(s.env, p.target)
	}
	return p, err
}

// sift applies the plan's filter to a selection. It may read the table, so it runs in the query's snapshot.
func (p *basePlan) sift(env *criteria.Env, memos *planMemos, selection *collect.Selection) (*criteria.Sifting, error) {
	sifting, err := p.filter.Sift(env, &memos.filter, &selection.Sets)
	if err != nil {
		return nil, err
	}
	return sifting, selection.Sift(sifting)
}
