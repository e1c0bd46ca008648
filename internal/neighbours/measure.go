// Package neighbours finds the rows that are most like a prototype. It knows nothing of SQL.
//
// A row's size is the total weight of its own criteria, and its matches is that of those which the prototype has too.
// A Measure makes a score of them, and a Best keeps the k highest.
package neighbours

import (
	"fmt"
	"math"
	"strings"
)

// Measure is a formula for the score. Under each, a score never falls as the matches grow, and never rises with the size.
type Measure uint8

// The measures.
const (
	Cosine Measure = iota
	Jaccard
	Dice
	Containment
	Coverage
	Matches
)

var measureNames = []string{
	Cosine: "cosine", Jaccard: "jaccard", Dice: "dice", Containment: "containment", Coverage: "coverage", Matches: "matches",
}

func (m Measure) String() string { return measureNames[m] }

// ParseMeasure returns the measure with a name, in any case.
func ParseMeasure(name string) (Measure, error) {
	for m, known := range measureNames {
		if strings.EqualFold(name, known) {
			return Measure(m), nil
		}
	}
	return 0, fmt.Errorf("unknown measure %.80q: use one of %s", name, strings.Join(measureNames, ", "))
}

// NeedsSizes reports whether the score depends on the row's size.
func (m Measure) NeedsSizes() bool { return m != Containment && m != Matches }

// Score rounds exactly as SQL does with the documented formula, on which the order of near ties depends.
func (m Measure) Score(matches, prototypeSize, size int64) float64 {
	switch m {
	case Cosine:
		return float64(matches) / math.Sqrt(float64(prototypeSize)*float64(size))
	case Jaccard:
		return float64(matches) / float64(prototypeSize+size-matches)
	case Dice:
		return float64(2*matches) / float64(prototypeSize+size)
	case Containment:
		return float64(matches) / float64(prototypeSize)
	case Coverage:
		return float64(matches) / float64(size)
	}
	return float64(matches)
}
