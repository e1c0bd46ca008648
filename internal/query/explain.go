package query

import (
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/call"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/criteria"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Explanation tells how each predicate of a call was answered.
type Explanation struct {
	plan *symmetricPlan
	sets *criteria.Sets
}

// Step tells how one predicate was answered.
type Step struct {
	Predicate         value.Value
	Access, Algorithm string
	Rows              int64
}

// Explain answers threshold_explain(T, pred...).
func (s *Session) Explain(arguments []value.Value) (*Explanation, error) {
	selection, p, err := s.selectWithPlan(call.Threshold, arguments)
	if err != nil {
		return nil, err
	}
	return &Explanation{plan: p, sets: &selection.Sets}, nil
}

// Len returns the number of steps.
func (e *Explanation) Len() int { return len(e.sets.Inputs) }

// Step describes predicate i.
func (e *Explanation) Step(i int) Step {
	step := Step{Access: "index", Algorithm: e.sets.Algorithm.String(), Rows: e.sets.Snapshot.CountLive(e.sets.Inputs[i])}
	given := e.plan.predicates.Given(i)
	switch {
	case given.Kind == call.Bitmap:
		step.Predicate = value.Text("(bitmap)")
	case given.Text != "":
		step.Predicate = value.Text(given.Text)
	}
	if e.sets.WasScanned(i) {
		step.Access = "scan"
	}
	if e.plan.options.Scan {
		step.Algorithm = call.ScanAlgorithm
	}
	return step
}
