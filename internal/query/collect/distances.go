package collect

import (
	"fmt"
	"maps"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/terms"
)

// distances is the RowSet whose scores are edit distances. Its ids ascend.
type distances struct{ ids, edits []int64 }

// NoRows returns an empty RowSet.
func NoRows() RowSet { return new(distances) }

// WithinEdits returns the candidates that are at most maxEdits from text, with their distances as scores.
// eachCandidate must visit them by ascending id.
func WithinEdits(text string, maxEdits int, eachCandidate func(visit func(id int64, candidate string) error) error) (RowSet, error) {
	if err := terms.CheckLength(text); err != nil {
		return nil, err
	}
	matcher := terms.NewMatcher(text)
	near := new(distances)
	err := eachCandidate(func(id int64, candidate string) error {
		if err := matcher.CheckCost(candidate, maxEdits); err != nil {
			return fmt.Errorf("row %d: %w", id, err)
		}
		distance, within := matcher.Within(candidate, maxEdits)
		if within {
			near.add(id, int64(distance))
		}
		return nil
	})
	return near, err
}

// add keeps the nearest of several rows with one id.
func (d *distances) add(id, distance int64) {
	last := len(d.ids) - 1
	if last >= 0 && d.ids[last] == id {
		d.edits[last] = min(d.edits[last], distance)
		return
	}
	d.ids = append(d.ids, id)
	d.edits = append(d.edits, distance)
}

func (d *distances) rows() (*idset.Set, error) { return idset.FromSorted(d.ids), nil }

func (d *distances) prepareScores() error { return nil }

func (d *distances) fillScores(rows, scores []int64) {
	for i, id := range rows {
		scores[i], _ = d.scoreOf(id)
	}
}

func (d *distances) scoreOf(id int64) (score int64, found bool) {
	at, found := slices.BinarySearch(d.ids, id)
	if !found {
		return 0, false
	}
	return d.edits[at], true
}

func (d *distances) ranking() (ranking, error) {
	ids := map[int64][]int64{}
	for i, distance := range d.edits {
		ids[distance] = append(ids[distance], d.ids[i])
	}
	return &nearestFirst{ids, slices.Sorted(maps.Keys(ids))}, nil
}

type nearestFirst struct {
	ids map[int64][]int64
	// rest is the distances to come.
	rest []int64
}

func (r *nearestFirst) Next() (distance int64, rows *idset.Set, err error) {
	if len(r.rest) == 0 {
		return 0, nil, nil
	}
	distance = r.rest[0]
	r.rest = r.rest[1:]
	return distance, idset.FromSorted(r.ids[distance]), nil
}
