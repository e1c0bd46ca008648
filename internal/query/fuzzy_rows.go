package query

import (
	"maps"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
)

// nearRows is the RowSet of fuzzy, whose scores are distances.
type nearRows struct{ ids, distances []int64 }

// add takes rows in ascending order of id. Of several rows with one id, the nearest counts.
func (r *nearRows) add(id, distance int64) {
	if last := len(r.ids) - 1; last >= 0 && r.ids[last] == id {
		r.distances[last] = min(r.distances[last], distance)
		return
	}
	r.ids, r.distances = append(r.ids, id), append(r.distances, distance)
}

// IDs implements RowSet.
func (r *nearRows) IDs() (*idset.Set, error) { return idset.FromSorted(r.ids), nil }

// Scores implements RowSet.
func (r *nearRows) Scores(ids, scores []int64) error {
	for i, id := range ids {
		scores[i], _, _ = r.Lookup(id)
	}
	return nil
}

// Lookup implements RowSet.
func (r *nearRows) Lookup(id int64) (int64, bool, error) {
	if at, found := slices.BinarySearch(r.ids, id); found {
		return r.distances[at], true, nil
	}
	return 0, false, nil
}

// Ranking implements RowSet.
func (r *nearRows) Ranking() (Ranking, error) {
	ids := map[int64][]int64{}
	for i, distance := range r.distances {
		ids[distance] = append(ids[distance], r.ids[i])
	}
	return &nearestFirst{ids, slices.Sorted(maps.Keys(ids))}, nil
}

type nearestFirst struct {
	ids       map[int64][]int64
	distances []int64
}

func (r *nearestFirst) Next() (distance int64, ids *idset.Set, ok bool) {
	if len(r.distances) == 0 {
		return 0, nil, false
	}
	distance, r.distances = r.distances[0], r.distances[1:]
	return distance, idset.FromSorted(r.ids[distance]), true
}
