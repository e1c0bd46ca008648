package collect

import (
	"cmp"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/criteria"
	"github.com/sqlite-quorum/sqlite-quorum/threshold"
)

// Sift applies the filter of a selection. It tries the conditions that are no masks on the rows that the selection
// would otherwise have. With a Top, or if few rows are Expected, it tries only as many of the best as it takes.
func (s *Selection) Sift(sifting *criteria.Sifting) error {
	if sifting.IsDone() {
		return nil
	}
	if err := s.Sets.Complete(); err != nil {
		return err
	}
	t := &trial{selection: s, sifting: sifting, unsifted: s.Sets.Query}
	wanted := cmp.Or(s.Top, s.Expected)
	if wanted == 0 {
		return t.tryRest()
	}
	err := t.tryBestFirst(wanted)
	if s.Top == 0 && t.passing.Len() >= wanted {
		s.siftRest = t.tryRest
	}
	return err
}

// trial tries a filter on a selection's rows, each at most once. After each step the selection has those that passed.
type trial struct {
	selection *Selection
	sifting   *criteria.Sifting
	unsifted  threshold.Query

	tried, passing *idset.Set
}

func (t *trial) try(candidates *idset.Set) error {
	passed, err := t.sifting.Try(candidates)
	if err != nil {
		return err
	}
	t.tried = idset.Union(t.tried, candidates)
	t.passing = idset.Union(t.passing, passed)
	t.selection.Sets.Filter = append(slices.Clip(t.unsifted.Filter), t.passing)
	return nil
}

func (t *trial) tryRest() error {
	selected, err := t.unsifted.Select(t.selection.Counts)
	if err != nil {
		return err
	}
	return t.try(idset.AndNot(selected, t.tried))
}

// tryBestFirst takes whole counts, so that ties stay. Each round tries at least as many rows as all before, so there are few.
func (t *trial) tryBestFirst(wanted int64) error {
	ranker := t.unsifted.Ranker(t.selection.Counts, wanted)
	for t.passing.Len() < wanted {
		candidates, err := nextBest(ranker, max(wanted-t.passing.Len(), t.tried.Len()))
		if err != nil || candidates.IsEmpty() {
			return err
		}
		if err := t.try(candidates); err != nil {
			return err
		}
	}
	return nil
}

// nextBest returns the rows of a ranker's next counts: at least so many, or all that are left.
func nextBest(ranker *threshold.Ranker, atLeast int64) (*idset.Set, error) {
	var best idset.Accumulator
	for size := int64(0); size < atLeast; {
		_, rows, err := ranker.Next()
		if err != nil {
			return nil, err
		}
		if rows == nil {
			break
		}
		best.AddSet(rows)
		size += rows.Len()
	}
	return best.Set(), nil
}
