package criteria

import (
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/rowsource"
)

// Sifting is a list of predicates at work as the filter of one call. The conditions that the index
// answers are masks from the start. The others wait until it is known which rows are worth trying.
type Sifting struct {
	env    *Env
	filter *Predicates
	sets   *Sets
	// met has, for each condition, the rows that are known to meet it.
	met []*idset.Set
	// untried are the numbers of the conditions that the index did not answer, which ascend.
	untried []int
}

// Sift adds to the sets a mask for each of the predicates that the index can answer. A nil *Predicates is no filter.
func (p *Predicates) Sift(env *Env, memos *Memos, sets *Sets) (*Sifting, error) {
	if p == nil || sets.Snapshot == nil {
		return nil, nil
	}
	if memos.lookUps == nil {
		memos.lookUps = make([]bitmapindex.Memo, p.memoCount)
	}
	s := &Sifting{env: env, filter: p, sets: sets, met: make([]*idset.Set, len(p.criteria))}
	g := gathering{env: env, snapshot: sets.Snapshot, criteria: p.criteria, memos: memos.lookUps, loan: &sets.loan}
	if !sets.indexed {
		s.untried = g.numbersWithAccess()
		return s, nil
	}
	var err error
	if s.untried, err = g.lookUp(s.met, p.blame); err != nil {
		return nil, err
	}
	for number, rows := range s.met {
		if !s.WasScanned(number) {
			sets.Filter = append(sets.Filter, rows)
		}
	}
	return s, nil
}

// passing returns those of some live rows that all the masks hold.
func (s *Sets) passing(rows *idset.Set) *idset.Set {
	for _, mask := range s.Filter[1:] {
		rows = idset.And(rows, mask)
	}
	return rows
}

// readPassing visits the rows that all the masks hold, by ascending id. The sets must have a snapshot.
func (s *Sets) readPassing(reader *rowsource.Reader, visit rowVisitor) error {
	if len(s.Filter) == 1 {
		return s.readAll(reader, visit)
	}
	return s.readRows(reader, s.passing(s.Universe), visit)
}

// IsDone reports whether the masks are all of the filter. A nil *Sifting is done.
func (s *Sifting) IsDone() bool { return s == nil || len(s.untried) == 0 }

// Try returns those of some live rows that meet the conditions which are no masks. It reads the table.
func (s *Sifting) Try(candidates *idset.Set) (*idset.Set, error) {
	if s.IsDone() || candidates.IsEmpty() {
		return candidates, nil
	}
	tried := Sets{only: candidates}
	tried.Snapshot, tried.Universe, tried.Inputs = s.sets.Snapshot, s.sets.Universe, make([]*idset.Set, len(s.met))
	if err := s.filter.scan(s.env, s.untried, &tried); err != nil {
		return nil, err
	}
	for _, number := range s.untried {
		s.met[number] = idset.Union(s.met[number], tried.Inputs[number])
		candidates = idset.And(candidates, tried.Inputs[number])
	}
	return candidates, nil
}

// Len returns the number of conditions.
func (s *Sifting) Len() int {
	if s == nil {
		return 0
	}
	return len(s.met)
}

// WasScanned reports whether the condition with this number is answered without the index.
func (s *Sifting) WasScanned(number int) bool {
	_, found := slices.BinarySearch(s.untried, number)
	return found
}

// Met returns the rows that meet a condition: all of them if it is a mask, and else those among the rows tried.
func (s *Sifting) Met(number int) *idset.Set { return s.met[number] }
