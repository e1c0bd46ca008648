package collect

import (
	"cmp"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/criteria"
)

// distances is the RowSet whose scores are edit distances.
type distances struct {
	positionsOf *bitmapindex.Snapshot
	// near ascends by position.
	near []nearRow
}

type nearRow struct{ position, edits int64 }

// NoRows returns an empty RowSet.
func NoRows() RowSet { return new(distances) }

// Search finds the rows that are near a text.
type Search struct {
	// Top keeps only the rows that are at least as near as so many of the nearest, unless it is 0.
	Top int64
	// EachNear must visit the rows of one id together.
	EachNear func(mask func(*criteria.Sets) error, visit criteria.NearVisitor) (*criteria.Sets, error)
	// Sift starts the filter on the sets of EachNear.
	Sift func(*criteria.Sets) (*criteria.Sifting, error)
}

// WithinEdits returns the rows that are near enough and pass the filter, with their distances as scores.
func WithinEdits(s Search) (RowSet, error) {
	d := new(distances)
	var sifting *criteria.Sifting
	startSifting := func(sets *criteria.Sets) (err error) {
		sifting, err = s.Sift(sets)
		return err
	}
	sets, err := s.EachNear(startSifting, d.add)
	if err == nil && sifting == nil {
		// A scan has positions only when it ends.
		err = startSifting(sets)
	}
	if err != nil {
		return nil, err
	}
	d.positionsOf = sets.Snapshot
	slices.SortFunc(d.near, func(a, b nearRow) int { return cmp.Compare(a.position, b.position) })
	if sifting.IsDone() && s.Top == 0 {
		return d, nil
	}
	return d, d.keep(sifting, s.Top)
}

// keep drops the rows that fail the filter or are not among the top. It tries the nearest first.
func (d *distances) keep(sifting *criteria.Sifting, top int64) error {
	rest := d.nearestFirst()
	var kept *idset.Set
	for len(rest) > 0 && (top == 0 || kept.Len() < top) {
		_, rows, _ := rest.Next()
		passing, err := sifting.Try(rows)
		if err != nil {
			return err
		}
		kept = idset.Union(kept, passing)
	}
	d.near = slices.DeleteFunc(d.near, func(row nearRow) bool { return !kept.Contains(row.position) })
	return nil
}

// add keeps the nearest of several rows with one id.
func (d *distances) add(position, edits int64) {
	last := len(d.near) - 1
	if last >= 0 && d.near[last].position == position {
		d.near[last].edits = min(d.near[last].edits, edits)
		return
	}
	d.near = append(d.near, nearRow{position, edits})
}

func (d *distances) snapshot() *bitmapindex.Snapshot { return d.positionsOf }

func (d *distances) rows() (*idset.Set, error) { return setOfRows(d.near), nil }

func setOfRows(near []nearRow) *idset.Set {
	var positions idset.Builder
	for _, row := range near {
		positions.Add(row.position)
	}
	return positions.Set()
}

func (d *distances) prepareScores() error { return nil }

func (d *distances) fillScores(rows, scores []int64) {
	for i, position := range rows {
		scores[i], _, _ = d.scoreOf(position)
	}
}

func (d *distances) scoreOf(position int64) (score int64, found bool, err error) {
	at, found := slices.BinarySearchFunc(d.near, position, func(row nearRow, position int64) int { return cmp.Compare(row.position, position) })
	if !found {
		return 0, false, nil
	}
	return d.near[at].edits, true, nil
}

func (d *distances) ranking() (ranking, error) { return new(d.nearestFirst()), nil }

func (d *distances) nearestFirst() nearestFirst {
	rest := slices.Clone(d.near)
	slices.SortStableFunc(rest, func(a, b nearRow) int { return cmp.Compare(a.edits, b.edits) })
	return rest
}

// nearestFirst is the rows to come, by distance and then by position.
type nearestFirst []nearRow

func (r *nearestFirst) Next() (distance int64, rows *idset.Set, err error) {
	rest := *r
	if len(rest) == 0 {
		return 0, nil, nil
	}
	ties := 1
	for ties < len(rest) && rest[ties].edits == rest[0].edits {
		ties++
	}
	*r = rest[ties:]
	return rest[0].edits, setOfRows(rest[:ties]), nil
}
