// Package measure times rivals by turns, so that a drift in the machine's speed falls on all alike.
package measure

import (
	"errors"
	"math"
	"slices"
	"time"
)

// Seconds is a time fine enough for the mean of very short queries.
type Seconds float64

// Failed stands for a time that could not be measured. It is NaN, so it spreads to every figure made from it.
var Failed = Seconds(math.NaN())

// Of returns how long work takes.
func Of(work func() error) (Seconds, error) {
	start := time.Now()
	err := work()
	return Seconds(time.Since(start).Seconds()), err
}

// A Pass runs some queries, checks their answers, and returns the mean time of one.
type Pass func() (Seconds, error)

// Effort says how long to measure.
type Effort struct {
	WarmUps int           // rounds that are not timed
	Rounds  int           // rounds that are
	Turn    time.Duration // in a round, each rival runs one pass, and more until this much time has gone
	Enough  time.Duration // if set, a rival that has been timed for this long sits out the later rounds
}

// ByTurns returns each rival's median pass. A rival that fails has the time Failed, and the others go on.
func ByTurns(effort Effort, rivals ...Pass) ([]Seconds, error) {
	samples := make([][]Seconds, len(rivals))
	spent := make([]time.Duration, len(rivals))
	failures := make([]error, len(rivals))
	for round := -effort.WarmUps; round < effort.Rounds; round++ {
		for i, rival := range rivals {
			if failures[i] != nil || effort.Enough > 0 && spent[i] >= effort.Enough {
				continue
			}
			start := time.Now()
			times, err := rival.repeat(effort.Turn)
			failures[i] = err
			if round >= 0 {
				samples[i] = append(samples[i], times...)
				spent[i] += time.Since(start)
			}
		}
	}
	medians := slices.Repeat([]Seconds{Failed}, len(rivals))
	for i := range rivals {
		if failures[i] == nil {
			medians[i] = Median(samples[i])
		}
	}
	return medians, errors.Join(failures...)
}

func (p Pass) repeat(turn time.Duration) (times []Seconds, err error) {
	start := time.Now()
	for len(times) == 0 || time.Since(start) < turn {
		took, err := p()
		if err != nil {
			return nil, err
		}
		times = append(times, took)
	}
	return times, nil
}

// Median returns the middle sample, or the mean of the middle two.
func Median(samples []Seconds) Seconds {
	sorted := slices.Sorted(slices.Values(samples))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

// Sum returns the total of the samples.
func Sum(samples []Seconds) (total Seconds) {
	for _, sample := range samples {
		total += sample
	}
	return total
}

// Mean returns Failed for no samples.
func Mean(samples []Seconds) Seconds { return Sum(samples) / Seconds(len(samples)) }

// GeometricMean returns NaN for no values.
func GeometricMean(values []float64) float64 {
	sum := 0.0
	for _, value := range values {
		sum += math.Log(value)
	}
	return math.Exp(sum / float64(len(values)))
}
