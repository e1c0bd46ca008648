package collect

import (
	"math"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/threshold"
)

// matches is the RowSet whose scores are counts. It counts no more than it is asked for.
type matches struct {
	*Selection

	// selected is valid once isSelected is set. An empty set is nil.
	selected   *idset.Set
	isSelected bool
	// tally is nil until the scores are needed.
	tally *threshold.Tally
	// wasRanked is set by the first ranking.
	wasRanked bool
}

// Matches returns the selected rows, with their counts as scores.
func Matches(s *Selection) RowSet { return &matches{Selection: s} }

func (m *matches) snapshot() *bitmapindex.Snapshot { return m.Sets.Snapshot }

func (m *matches) rows() (*idset.Set, error) {
	if m.isSelected {
		return m.selected, nil
	}
	if m.Top > 0 {
		err := m.prepareScores()
		return m.selected, err
	}
	if err := m.complete(); err != nil {
		return nil, err
	}
	rows, err := m.Sets.Select(m.Counts)
	if err != nil {
		return nil, err
	}
	m.selected = rows
	m.isSelected = true
	return rows, nil
}

// prepareScores counts every row, in a pass that selects the rows too.
func (m *matches) prepareScores() error {
	if m.tally != nil {
		return nil
	}
	tally, err := m.count()
	if err != nil {
		return err
	}
	m.tally = tally
	m.selected = tally.Set()
	m.isSelected = true
	return nil
}

func (m *matches) count() (*threshold.Tally, error) {
	if m.Top > 0 {
		q, err := m.forBest(m.Top, math.MinInt64)
		if err != nil {
			return nil, err
		}
		return q.Top(m.Counts, m.Top)
	}
	if err := m.complete(); err != nil {
		return nil, err
	}
	return m.Sets.Tally(m.Counts)
}

func (m *matches) fillScores(rows, scores []int64) { m.tally.Counts(rows, scores) }

func (m *matches) scoreOf(position int64) (score int64, found bool, err error) {
	if err := m.complete(); err != nil {
		return 0, false, err
	}
	masks := m.Sets.Filter
	if m.Top > 0 {
		best, err := m.rows()
		if err != nil {
			return 0, false, err
		}
		masks = []*idset.Set{best}
	}
	for _, mask := range masks {
		if !mask.Contains(position) {
			return 0, false, nil
		}
	}
	count := m.Sets.CountOf(position)
	return count, m.Counts.Accepts(count), nil
}

// ranking counts only as far as it is read. A join that ranks the same rows again and again gets them from one tally.
func (m *matches) ranking() (ranking, error) {
	if !m.wasRanked && m.Top == 0 {
		m.wasRanked = true
		return m.ranker(0)
	}
	if err := m.prepareScores(); err != nil {
		return nil, err
	}
	return m.tally.Ranker(m.Sets.Interrupt), nil
}

// ranker takes the number of rows that are likely to be read, or 0.
func (m *matches) ranker(expected int64) (ranking, error) {
	if err := m.complete(); err != nil {
		return nil, err
	}
	return m.Sets.Ranker(m.Counts, expected), nil
}

// Release lets the next query use the memory of a row set, which may be nil. No cursor may read it afterwards.
func Release(set RowSet) {
	if m, isMatches := set.(*matches); isMatches {
		m.Sets.Release()
	}
}
