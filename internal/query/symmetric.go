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

func (s *Session) planSymmetric(c symmetricCall) (*symmetricPlan, *planMemos, error) {
	return planFor(s, symmetricFamily, c.rest, func() (*symmetricPlan, error) {
		given, options, err := call.ReadPredicates(c.rest)
		if err != nil {
			return nil, err
		}
		return s.planPredicates(given, options, nil)
	})
}

// planPredicates takes hints as planBase does.
func (s *Session) planPredicates(given []call.Predicate, options call.Options, hints []string) (*symmetricPlan, error) {
	var mentions target.Mentions
	draft, err := criteria.Parse(s.env, given, &mentions)
	if err != nil {
		return nil, err
	}
	base, err := s.planBase(options, target.Clues{Mentions: &mentions}, hints...)
	if err != nil {
		return nil, err
	}
	predicates, err := draft.Compile(s.env, base.target)
	return &symmetricPlan{base, predicates}, err
}

// symmetricCall is a function with its parameters, and the rest of its arguments: predicates and options.
type symmetricCall struct {
	function         *call.Symmetric
	parameters, rest []value.Value
	// expected is as collect.Selection has it.
	expected int64
}

func readSymmetric(f *call.Symmetric, arguments []value.Value) (symmetricCall, error) {
	if err := f.CheckArity(len(arguments)); err != nil {
		return symmetricCall{}, err
	}
	c := symmetricCall{function: f, parameters: arguments[:len(f.Parameters)], rest: arguments[len(f.Parameters):]}
	// A bad T is the first thing to tell, though its value waits for the weights.
	_, _, err := f.Counts(c.parameters, 0)
	return c, err
}

// selectRows gets the sets of a call, and filters them.
func (p *symmetricPlan) selectRows(env *criteria.Env, memos *planMemos, c symmetricCall, ranges criteria.Ranges) (*collect.Selection, *criteria.Sifting, error) {
	selection := &collect.Selection{Top: p.options.Top, Expected: c.expected}
	sets := &selection.Sets
	err := p.predicates.Gather(sets, env, &memos.criteria, &p.options, c.rest, ranges)
	if err != nil {
		return nil, nil, err
	}
	if selection.Counts, _, err = c.function.Counts(c.parameters, sets.TotalWeight()); err != nil {
		return nil, nil, err
	}
	if c.function.Best {
		selection.Top = 1
	}
	sifting, err := p.sift(env, memos, selection)
	return selection, sifting, err
}

// Select gets the rows of a call, for a collector that takes them all.
func (s *Session) Select(f *call.Symmetric, arguments []value.Value) (*collect.Selection, error) {
	c, err := readSymmetric(f, arguments)
	if err != nil {
		return nil, err
	}
	return s.selectFor(c, criteria.AtOnce, (*call.Options).RefuseTop)
}

// Rows answers the row-set form of a symmetric function. It takes expected as collect.Selection has it.
func (s *Session) Rows(f *call.Symmetric, arguments []value.Value, expected int64) (collect.RowSet, error) {
	c, err := readSymmetric(f, arguments)
	if err != nil {
		return nil, err
	}
	c.expected = expected
	selection, err := s.selectFor(c, criteria.MayWait, func(*call.Options) error { return nil })
	if err != nil {
		return nil, err
	}
	return collect.Matches(selection), nil
}

func (s *Session) selectFor(c symmetricCall, ranges criteria.Ranges, check func(*call.Options) error) (*collect.Selection, error) {
	return inSnapshot(s, func() (*collect.Selection, error) {
		p, memos, err := s.planSymmetric(c)
		if err != nil {
			return nil, err
		}
		if err := check(&p.options); err != nil {
			return nil, err
		}
		selection, _, err := p.selectRows(s.env, memos, c, ranges)
		return selection, err
	})
}
