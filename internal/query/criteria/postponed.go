package criteria

import (
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/threshold"
)

// Ranges says when a collector needs the sets of ranges that are new.
type Ranges uint8

const (
	// AtOnce gives complete sets.
	AtOnce Ranges = iota
	// MayWait is for a collector that calls Sets.Complete or Sets.Among.
	MayWait
)

// maxPostponingCriteria bounds the calls that postpone their new ranges. Those count some rows
// twice, and with more criteria the counting takes longer than the ranges.
const maxPostponingCriteria = 64

// postponedRange is a new range whose input is empty for now, since a collector may need it for only a few rows.
type postponedRange struct {
	number int
	node   *node
}

// postpone reports whether it has postponed a criterion.
func (g *gathering) postpone(number int) (bool, error) {
	n := g.criteria[number].node
	if g.postponed == nil || n.kind != withinSpans {
		return false, nil
	}
	isNew, err := g.snapshot.Postpone(n.column, n.spans)
	if isNew {
		*g.postponed = append(*g.postponed, postponedRange{number, n})
	}
	return isNew, err
}

// PostponedWeight returns the most by which a row's count may rise once the sets are complete.
func (s *Sets) PostponedWeight() (weight int64) {
	for _, p := range s.postponed {
		if s.Weights == nil {
			weight++
		} else {
			weight += int64(s.Weights[p.number])
		}
	}
	return weight
}

// IsComplete reports whether no range is postponed.
func (s *Sets) IsComplete() bool { return len(s.postponed) == 0 }

// Complete fills in the postponed ranges. Until then, only Among gives right counts.
func (s *Sets) Complete() error {
	if s.IsComplete() {
		return nil
	}
	inputs, err := s.inputsAmong(s.Universe)
	if err == nil {
		s.Inputs, s.postponed = inputs, nil
	}
	return err
}

// Among returns the query with its postponed ranges, for only some of the rows.
func (s *Sets) Among(rows *idset.Set) (threshold.Query, error) {
	q := s.Only(rows)
	var err error
	q.Inputs, err = s.inputsAmong(rows)
	return q, err
}

// Only returns the query as it is, for only some of the rows.
func (s *Sets) Only(rows *idset.Set) threshold.Query {
	q := s.Query
	q.Filter = append(slices.Clip(q.Filter), rows)
	return q
}

func (s *Sets) inputsAmong(rows *idset.Set) (inputs []*idset.Set, err error) {
	inputs = slices.Clone(s.Inputs)
	for _, p := range s.postponed {
		if err := s.Interrupt(); err != nil {
			return nil, err
		}
		inputs[p.number], err = s.Snapshot.WithinAmong(p.node.column, p.node.spans, rows, &s.loan)
		if err != nil {
			return nil, err
		}
	}
	return inputs, nil
}
