package section

import (
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/measure"
)

func ratio(a, b measure.Seconds) float64 { return float64(a / b) }

// ratios holds one ratio for each case, of which there is at least one. A NaN among them spreads to each figure.
type ratios []float64

func (r ratios) mean() float64  { return measure.GeometricMean(r) }
func (r ratios) least() float64 { return slices.Min(r) }
func (r ratios) most() float64  { return slices.Max(r) }
