package query

import (
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/call"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/criteria"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Explanation tells how each predicate of a call was answered, and then each condition of its filter.
type Explanation struct {
	plan    *symmetricPlan
	sets    *criteria.Sets
	sifting *criteria.Sifting
}

// Step tells how one predicate was answered.
type Step struct {
	Predicate         value.Value
	Access, Algorithm string
	Rows              int64
}

// Explain answers threshold_explain(T, pred...).
func (s *Session) Explain(arguments []value.Value) (*Explanation, error) {
	c, err := readSymmetric(call.Threshold, arguments)
	if err != nil {
		return nil, err
	}
	return inSnapshot(s, func() (*Explanation, error) {
		p, memos, err := s.planSymmetric(c)
		if err != nil {
			return nil, err
		}
		selection, sifting, err := p.selectRows(s.env, memos, c, criteria.AtOnce)
		if err != nil {
			return nil, err
		}
		return &Explanation{plan: p, sets: &selection.Sets, sifting: sifting}, nil
	})
}

// Len returns the number of steps.
func (e *Explanation) Len() int { return len(e.sets.Inputs) + e.sifting.Len() }

// Step returns the one with this number.
func (e *Explanation) Step(number int) Step {
	if condition := number - len(e.sets.Inputs); condition >= 0 {
		step := e.step(e.sifting.Met(condition), e.sifting.WasScanned(condition))
		step.Predicate = value.Text("filter: " + e.plan.filter.Given(condition).Text)
		return step
	}
	step := e.step(e.sets.Inputs[number], e.sets.WasScanned(number))
	given := e.plan.predicates.Given(number)
	switch {
	case given.Kind == call.Bitmap:
		step.Predicate = value.Text("(bitmap)")
	case given.Text != "":
		step.Predicate = value.Text(given.Text)
	}
	return step
}

func (e *Explanation) step(rows *idset.Set, scanned bool) Step {
	step := Step{Access: "index", Algorithm: e.sets.Algorithm.String(), Rows: e.sets.Snapshot.CountLive(rows)}
	if scanned {
		step.Access = "scan"
	}
	if e.plan.options.Scan {
		step.Algorithm = call.ScanAlgorithm
	}
	return step
}
