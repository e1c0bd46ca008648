package section

import (
	"math"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/measure"
)

// unmeasured is the time of a peer that was left out. It spreads to every ratio made from it.
var unmeasured = measure.Seconds(math.NaN())

func ratio[T measure.Seconds | int64](a, b T) float64 { return float64(a) / float64(b) }

// ratios holds one ratio for each workload. Its figures are NaN if it is empty.
type ratios []float64

func (r ratios) mean() float64 { return measure.GeometricMean(r) }

func (r ratios) least() float64 {
	if len(r) == 0 {
		return math.NaN()
	}
	return slices.Min(r)
}

func (r ratios) most() float64 {
	if len(r) == 0 {
		return math.NaN()
	}
	return slices.Max(r)
}

// linear is the most that ten times the input may cost and still count as linear growth.
const linear = 15
