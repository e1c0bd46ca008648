package query

import (
	"github.com/sqlite-quorum/sqlite-quorum/internal/neighbours"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/call"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/collect"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/criteria"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// nearestPlan serves the search for the rows that are most like a prototype.
type nearestPlan struct {
	basePlan
	nearestOptions *call.NearestOptions
	comparison     *criteria.Comparison
}

func (s *Session) planNearest(argument value.Value, prototypes *call.Prototypes) (*nearestPlan, error) {
	options, err := call.ReadNearestOptions(argument)
	if err != nil {
		return nil, err
	}
	base, err := s.planComparison(&options.SimilarOptions, prototypes)
	if err != nil {
		return nil, err
	}
	comparison, err := criteria.CompareMutually(s.env, base.target, &options.SimilarOptions)
	if err != nil {
		return nil, err
	}
	return &nearestPlan{base, options, comparison}, nil
}

// Nearest answers nearest(prototype, k [, options]).
func (s *Session) Nearest(arguments []value.Value) ([]neighbours.Neighbour, error) {
	c, err := call.ReadNearest(arguments)
	if err != nil {
		return nil, err
	}
	return inSnapshot(s, func() ([]neighbours.Neighbour, error) {
		key := []value.Value{c.Options, c.Prototypes.PlanKey()}
		p, memos, err := planFor(s, nearestFamily, key, func() (*nearestPlan, error) { return s.planNearest(c.Options, &c.Prototypes) })
		if err != nil {
			return nil, err
		}
		likeness, err := p.comparison.Liken(s.env, &memos.criteria, p.nearestOptions, c.Prototypes)
		if err != nil || likeness == nil || c.K == 0 {
			return nil, err
		}
		sifting, err := p.filter.Sift(s.env, &memos.filter, &likeness.Sets)
		if err != nil {
			return nil, err
		}
		goal := p.nearestOptions.Goal
		goal.K = c.K
		return collect.Nearest(likeness, sifting, goal)
	})
}
