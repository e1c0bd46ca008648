package collect

import (
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/criteria"
)

// Sift completes the filter of a selection. It tries the conditions that are no masks on the rows
// that the selection would otherwise have, and with a Top only on as many of the best as it takes.
func (s *Selection) Sift(sifting *criteria.Sifting) (err error) {
	if sifting.IsDone() {
		return nil
	}
	if err := s.Sets.Complete(); err != nil {
		return err
	}
	var passing *idset.Set
	if s.Top > 0 {
		passing, err = s.tryBestFirst(sifting)
	} else if passing, err = s.Sets.Select(s.Counts); err == nil {
		passing, err = sifting.Try(passing)
	}
	s.Sets.Filter = append(s.Sets.Filter, passing)
	return err
}

// tryBestFirst takes whole counts, so that ties stay. Each round tries at least as many rows as all before, so there are few.
func (s *Selection) tryBestFirst(sifting *criteria.Sifting) (passing *idset.Set, err error) {
	ranker := s.Sets.Ranker(s.Counts, s.Top)
	for tried := int64(0); passing.Len() < s.Top; {
		var round idset.Accumulator
		for size := int64(0); size < max(s.Top-passing.Len(), tried); {
			_, rows, err := ranker.Next()
			if err != nil {
				return nil, err
			}
			if rows == nil {
				break
			}
			round.AddSet(rows)
			size += rows.Len()
		}
		candidates := round.Set()
		if candidates.IsEmpty() {
			break
		}
		passed, err := sifting.Try(candidates)
		if err != nil {
			return nil, err
		}
		passing, tried = idset.Union(passing, passed), tried+candidates.Len()
	}
	return passing, nil
}
