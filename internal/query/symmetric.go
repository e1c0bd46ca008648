package query

import (
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/call"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/collect"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/criteria"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/target"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// symmetricPlan serves every function that counts predicates.
type symmetricPlan struct {
	basePlan
	predicates *criteria.Predicates
}

func (s *Session) planSymmetric(arguments []value.Value) (*symmetricPlan, error) {
	given, options, err := call.ReadPredicates(arguments)
	if err != nil {
		return nil, err
	}
	var mentions target.Mentions
	draft, err := criteria.Parse(s.env, given, &mentions)
	if err != nil {
		return nil, err
	}
	t, err := target.Choose(s.Registry, target.Clues{Name: options.Table, Mentions: &mentions})
	if err != nil {
		return nil, err
	}
	predicates, err := draft.Compile(s.env, t)
	if err != nil {
		return nil, err
	}
	return &symmetricPlan{basePlan{options, t}, predicates}, nil
}

// Select gets the sets of a call, for any collector. The arguments are the function's parameters, then predicates and options.
func (s *Session) Select(f *call.Symmetric, arguments []value.Value) (*collect.Selection, error) {
	selection, _, err := s.selectWithPlan(f, arguments)
	return selection, err
}

// Rows answers the row-set form of a symmetric function.
func (s *Session) Rows(f *call.Symmetric, arguments []value.Value) (collect.RowSet, error) {
	selection, err := s.Select(f, arguments)
	if err != nil {
		return nil, err
	}
	if f.Best {
		return collect.BestMatches(selection)
	}
	return collect.Matches(selection), nil
}

func (s *Session) selectWithPlan(f *call.Symmetric, arguments []value.Value) (*collect.Selection, *symmetricPlan, error) {
	if err := f.CheckArity(len(arguments)); err != nil {
		return nil, nil, err
	}
	parameters := arguments[:len(f.Parameters)]
	rest := arguments[len(f.Parameters):]
	// A bad T is the first thing to tell, though its value waits for the weights.
	if _, _, err := f.Counts(parameters, 0); err != nil {
		return nil, nil, err
	}
	var used *symmetricPlan
	sets, err := inSnapshot(s, func() (criteria.Sets, error) {
		p, memos, err := planFor(s, symmetricFamily, rest, func() (*symmetricPlan, error) { return s.planSymmetric(rest) })
		if err != nil {
			return criteria.Sets{}, err
		}
		used = p
		return p.predicates.Gather(s.env, &memos.criteria, &p.options, rest)
	})
	if err != nil {
		return nil, nil, err
	}
	counts, _, err := f.Counts(parameters, sets.TotalWeight())
	return &collect.Selection{Sets: sets, Counts: counts}, used, err
}
