package competition

import (
	"cmp"
	"slices"
	"time"

	"github.com/sqlite-quorum/sqlite-quorum/threshold"
)

// Outcome is how an entrant's turn ended.
type Outcome string

// The outcomes.
const (
	Finished Outcome = "finished"
	Refused  Outcome = "refused" // the query is past the algorithm's size limit
	Stopped  Outcome = "stopped" // it passed Competition.Limit
)

// Entry is how one entrant fared in one cell.
type Entry struct {
	Algorithm threshold.Algorithm
	Outcome   Outcome
	Time      time.Duration // of one query; positive if finished
	Runs      int
}

// Cell is one pair of N and T on one data set.
type Cell struct {
	N, T                int
	InputIDs, ResultIDs int64 // of one query
	Entries             []Entry
}

// Time returns an entrant's time, or false if it did not finish.
func (c Cell) Time(entrant threshold.Algorithm) (time.Duration, bool) {
	for _, e := range c.Entries {
		if e.Algorithm == entrant {
			return e.Time, e.Outcome == Finished
		}
	}
	return 0, false
}

// Ranking returns the named algorithms that finished, fastest first. Auto is not one of them.
func (c Cell) Ranking() []Entry {
	ranking := slices.DeleteFunc(slices.Clone(c.Entries), func(e Entry) bool {
		return e.Algorithm == threshold.Auto || e.Outcome != Finished
	})
	slices.SortStableFunc(ranking, func(a, b Entry) int { return cmp.Compare(a.Time, b.Time) })
	return ranking
}

// OverBest returns an entrant's time over that of the fastest named algorithm, or false if either is missing.
func (c Cell) OverBest(entrant threshold.Algorithm) (float64, bool) {
	took, finished := c.Time(entrant)
	ranking := c.Ranking()
	if !finished || len(ranking) == 0 {
		return 0, false
	}
	return float64(took) / float64(ranking[0].Time), true
}
