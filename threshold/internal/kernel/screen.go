package kernel

import (
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

// suitsScreen reports whether the mean word is far from holding an accepted id:
// either it is used by too few terms, or it is missed by too many.
func (s *survey) suitsScreen(lowest, weight int64) bool {
	words := s.window().Len()
	used := float64(s.usedWeight) / float64(words)
	const margin = 0.7
	return words > simd.Block && (used < margin*float64(lowest) || float64(weight-lowest) < margin*(float64(weight)-used))
}

// screen marks the words that enough terms use for an id to count lowest.
// It is the threshold of the terms' summaries: the same sum, over a 64th of the bits.
func (w *worker) screen(marks *simd.Summary, lowest int64) {
	a, s := &w.adder, &w.survey
	a.begin(simd.SummaryWindow, false)
	w.addViews(idset.Plane, simd.AsSummary)
	w.addViews(idset.Listed, simd.AsSummary)
	w.addViews(idset.Long, simd.AsSummary)
	for i := range w.wholes {
		a.add(summand{plane: w.wholes[i].marks.AsPlane(), level: w.wholes[i].level})
	}
	w.scatter.window = simd.SummaryWindow
	for level := range eachBit(s.levels) {
		for _, body := range w.singles(level) {
			word := body.Places()[0]
			w.scatter.addWord(word/64, 1<<(word%64), level)
		}
	}
	w.scatter.handTo(a)
	a.atLeast(marks.AsPlane(), lowest)
	w.scatter.end()
}
