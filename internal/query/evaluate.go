package query

import (
	"errors"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/portable"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
	"github.com/sqlite-quorum/sqlite-quorum/threshold"
)

// Ask evaluates the predicates of a call. The arguments are the function's parameters, then predicates and options.
func (s *Session) Ask(f *Symmetric, arguments []value.Value) (*Answer, error) {
	if err := f.CheckArity(len(arguments)); err != nil {
		return nil, err
	}
	parameters, arguments := arguments[:len(f.Parameters)], arguments[len(f.Parameters):]
	// A bad T is the first thing to tell, though its value waits for the weights.
	if _, _, err := f.Counts(parameters, 0); err != nil {
		return nil, err
	}
	a := &Answer{best: f.Best}
	return a, s.inSnapshot(func() (err error) {
		if a.plan, err = s.planFor(arguments); err != nil {
			return err
		}
		a.counts, _, _ = f.Counts(parameters, a.plan.total)
		return s.evaluate(a, arguments)
	})
}

// newQuery returns a count over no inputs yet.
func (s *Session) newQuery(o *options) threshold.Query {
	return threshold.Query{Algorithm: o.algorithm, Threads: int(bitmapindex.Threads.Load()), Interrupt: s.interrupted}
}

// evaluate gets the rows of each predicate: from the index where it can, and the rest in one scan.
func (s *Session) evaluate(a *Answer, arguments []value.Value) error {
	p, q := a.plan, &a.query
	snapshot, err := p.target.snapshot(&p.options)
	if err != nil {
		return err
	}
	*q = s.newQuery(&p.options)
	q.Inputs, q.Weights, a.indexed = make([]*idset.Set, len(p.predicates)), p.weights, snapshot != nil
	done, err := s.lookUpTogether(p, snapshot, q.Inputs)
	if err != nil {
		return err
	}
	var bitmaps []int
	for i := range p.predicates {
		switch next := &p.predicates[i]; {
		case done != nil && done[i]:
		case next.node != nil && snapshot != nil:
			if q.Inputs[i], err = next.node.rows(s, snapshot); err != nil && scanMayServe(err) {
				a.scanned, err = append(a.scanned, i), nil
			}
		case next.kind == bitmap:
			q.Inputs[i], err = portable.Decode(sqlite.BytesOf(arguments[next.argument]))
			bitmaps = append(bitmaps, i)
		case next.kind != never:
			a.scanned = append(a.scanned, i)
		}
		if err != nil {
			return p.predicates[i].blame(err)
		}
		if err := s.spend(workPerStep); err != nil {
			return err
		}
	}
	if snapshot == nil || len(a.scanned) > 0 {
		q.Universe, err = s.scan(p, a.scanned, q.Inputs)
	} else {
		q.Universe, err = snapshot.Universe()
	}
	for _, i := range bitmaps {
		q.Inputs[i] = idset.And(q.Inputs[i], q.Universe)
	}
	return err
}

// scanMayServe reports whether a look-up failed where a scan might not. An expression can fail on a
// value that only a deleted row had, or that the rest of the predicate keeps from it.
func scanMayServe(err error) bool {
	return errors.Is(err, bitmapindex.ErrInexact) || isExpressionFailure(err)
}

func isExpressionFailure(err error) bool {
	var failure *sqlite.Error
	return errors.As(err, &failure) && (failure.Code == sqlite.CodeError || failure.Code == sqlite.CodeTooBig)
}
