package competition

import "slices"

// Grid is the pairs of N and T to try. N doubles from 4.
type Grid struct {
	maxN       int
	prototypes int // the most rows that a similarity query draws on
	thresholds func(n int) []int
}

// Grids holds the report's three competitions, and a quick one with five thresholds for each N.
var Grids = map[string]Grid{
	"quick":  {64, 10, quarterThresholds},
	"small":  {32, 1, reportThresholds},
	"medium": {128, 10, reportThresholds},
	"large":  {512, 100, reportThresholds},
}

// Sizes returns the values of N.
func (g Grid) Sizes() (sizes []int) {
	for n := 4; n <= g.maxN; n *= 2 {
		sizes = append(sizes, n)
	}
	return sizes
}

// Cells returns the number of pairs.
func (g Grid) Cells() (cells int) {
	for _, n := range g.Sizes() {
		cells += len(g.thresholds(n))
	}
	return cells
}

// reportThresholds favours both ends: it is 3, 4, 6, 9, 13 and so on by halves, and N + 2 less each of those.
func reportThresholds(n int) (thresholds []int) {
	for t := 3; t < n; t = 3 * t / 2 {
		thresholds = append(thresholds, t, n+2-t)
	}
	return ascending(thresholds)
}

func quarterThresholds(n int) []int {
	return ascending([]int{3, max(n/4, 3), n / 2, 3 * n / 4, n - 1})
}

func ascending(values []int) []int {
	slices.Sort(values)
	return slices.Compact(values)
}
