// Package measure times lists of queries and checks every answer that it times.
package measure

import (
	"context"
	"fmt"
	"math"
	"runtime/pprof"
	"slices"
	"time"
)

// Seconds is a time fine enough for the mean of very short queries.
type Seconds float64

// Of returns how long work takes.
func Of(work func() error) (Seconds, error) {
	start := time.Now()
	err := work()
	return Seconds(time.Since(start).Seconds()), err
}

// A Pass runs the first len(answers) queries of a list once each, stores their
// answers, and returns the time that they took together.
type Pass func(answers []int64) (Seconds, error)

// Each makes a Pass of a function that answers query i.
func Each(answer func(i int) (int64, error)) Pass {
	return func(answers []int64) (Seconds, error) {
		return Of(func() (err error) {
			for i := range answers {
				if answers[i], err = answer(i); err != nil {
					return err
				}
			}
			return nil
		})
	}
}

// Check runs the pass once, fails on a wrong answer, and returns the mean time of a query.
func (p Pass) Check(want []int64) (Seconds, error) {
	got, mean, err := p.Record(len(want))
	if err != nil {
		return 0, err
	}
	for i := range want {
		if got[i] != want[i] {
			return 0, fmt.Errorf("wrong answer to query %d: got %d, want %d", i+1, got[i], want[i])
		}
	}
	return mean, nil
}

// Record runs n queries once and returns their answers and mean time.
func (p Pass) Record(n int) ([]int64, Seconds, error) {
	answers := slices.Repeat([]int64{math.MinInt64}, n)
	total, err := p(answers)
	return answers, total / Seconds(n), err
}

// Effort says how long to measure.
type Effort struct {
	Warm   time.Duration // untimed passes last at least this long
	Run    time.Duration // timed passes last at least this long
	Passes int           // and are at least this many
}

// Time returns the mean time of a query in the median pass. In a CPU profile
// the timed passes carry the tag timed=name.
func (p Pass) Time(name string, want []int64, effort Effort) (Seconds, error) {
	times, err := Together(name, effort, Entrant{p, want})
	if err != nil {
		return 0, err
	}
	return times[0], nil
}

// An Entrant is a pass with its right answers.
type Entrant struct {
	Pass Pass
	Want []int64
}

// Wanting pairs the pass with its right answers.
func (p Pass) Wanting(answers []int64) Entrant { return Entrant{p, answers} }

// An entrant runs for shortestTurn before the next does, or for as long as the slowest needs for a pass.
const shortestTurn = 20 * time.Millisecond

// Together is Time for entrants whose ratio matters. They take turns, so that
// a drift in the machine's speed falls on all alike.
func Together(name string, effort Effort, entrants ...Entrant) ([]Seconds, error) {
	_, err := takeTurns(entrants, effort.Warm, 0)
	var samples [][]Seconds
	if err == nil {
		Tagged(name, func() { samples, err = takeTurns(entrants, effort.Run, effort.Passes) })
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	medians := make([]Seconds, len(entrants))
	for i := range medians {
		medians[i] = Median(samples[i])
	}
	return medians, nil
}

func takeTurns(entrants []Entrant, each time.Duration, passes int) ([][]Seconds, error) {
	samples := make([][]Seconds, len(entrants))
	end, turn := time.Now().Add(each*time.Duration(len(entrants))), shortestTurn
	for round := 0; round < passes || time.Now().Before(end); round++ {
		for i, entrant := range entrants {
			for start, more := time.Now(), true; more; more = time.Since(start) < min(turn, each) {
				mean, err := entrant.Pass.Check(entrant.Want)
				if err != nil {
					return nil, err
				}
				samples[i] = append(samples[i], mean)
				turn = max(turn, time.Duration(float64(mean)*float64(len(entrant.Want))*float64(time.Second)))
			}
		}
	}
	return samples, nil
}

// Tagged runs work under the profile tag timed=name.
func Tagged(name string, work func()) {
	pprof.Do(context.Background(), pprof.Labels("timed", name), func(context.Context) { work() })
}

// Median returns the middle sample, or the larger of the middle two.
func Median(samples []Seconds) Seconds {
	return slices.Sorted(slices.Values(samples))[len(samples)/2]
}

// GeometricMean returns NaN for no values.
func GeometricMean(values []float64) float64 {
	sum := 0.0
	for _, value := range values {
		sum += math.Log(value)
	}
	return math.Exp(sum / float64(len(values)))
}
