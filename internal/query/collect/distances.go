package collect

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/criteria"
	"github.com/sqlite-quorum/sqlite-quorum/internal/terms"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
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

// WithinEdits returns the candidates that are at most maxEdits from text, with their distances as scores.
// eachCandidate must visit the rows of one id together, and return the snapshot of their positions.
func WithinEdits(text string, maxEdits int, eachCandidate func(criteria.CandidateVisitor) (*bitmapindex.Snapshot, error)) (RowSet, error) {
	if err := terms.CheckLength(text); err != nil {
		return nil, err
	}
	matcher := terms.NewMatcher(text)
	d := new(distances)
	var err error
	d.positionsOf, err = eachCandidate(func(position int64, key value.Value, candidate string) error {
		if err := matcher.CheckCost(candidate, maxEdits); err != nil {
			return fmt.Errorf("row %v: %w", key, err)
		}
		distance, within := matcher.Within(candidate, maxEdits)
		if within {
			d.add(position, int64(distance))
		}
		return nil
	})
	slices.SortFunc(d.near, func(a, b nearRow) int { return cmp.Compare(a.position, b.position) })
	return d, err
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
		scores[i], _ = d.scoreOf(position)
	}
}

func (d *distances) scoreOf(position int64) (score int64, found bool) {
	at, found := slices.BinarySearchFunc(d.near, position, func(row nearRow, position int64) int { return cmp.Compare(row.position, position) })
	if !found {
		return 0, false
	}
	return d.near[at].edits, true
}

func (d *distances) ranking() (ranking, error) {
	rest := nearestFirst(slices.Clone(d.near))
	slices.SortStableFunc(rest, func(a, b nearRow) int { return cmp.Compare(a.edits, b.edits) })
	return &rest, nil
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
