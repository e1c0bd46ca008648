package competition

import (
	"cmp"
	"math"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/threshold"
)

// Standing grades an entrant as the report does, by its time over the fastest named algorithm's in each cell.
type Standing struct {
	Algorithm        threshold.Algorithm
	Wins, Good, Fair int     // cells at most 1, 1.5 and 2 times the best
	Terrible         int     // cells finished in 10 times the best or more
	Unfinished       int     // cells refused or stopped
	Mean, Worst      float64 // over the cells finished, or 0 if there are none; the mean is geometric
}

// Standings grades the entrants over all cells, best mean first.
func Standings(entrants []threshold.Algorithm, results []Result) []Standing {
	standings := make([]Standing, len(entrants))
	for i, entrant := range entrants {
		standings[i] = standingOf(entrant, results)
	}
	slices.SortStableFunc(standings, func(a, b Standing) int {
		return cmp.Compare(cmp.Or(a.Mean, math.Inf(1)), cmp.Or(b.Mean, math.Inf(1)))
	})
	return standings
}

func standingOf(entrant threshold.Algorithm, results []Result) Standing {
	s := Standing{Algorithm: entrant}
	var ratios []float64
	for _, result := range results {
		for _, cell := range result.Cells {
			if ratio, ok := cell.OverBest(entrant); ok {
				ratios = append(ratios, ratio)
			} else if _, finished := cell.Time(entrant); !finished {
				s.Unfinished++
			}
		}
	}
	logs := 0.0
	for _, ratio := range ratios {
		switch {
		case ratio <= 1:
			s.Wins++
			fallthrough
		case ratio <= 1.5:
			s.Good++
			fallthrough
		case ratio <= 2:
			s.Fair++
		case ratio >= 10:
			s.Terrible++
		}
		logs += math.Log(ratio)
	}
	if len(ratios) > 0 {
		s.Mean, s.Worst = math.Exp(logs/float64(len(ratios))), slices.Max(ratios)
	}
	return s
}
