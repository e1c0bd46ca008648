package kernel

import (
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

// gather is load for only the selected words, which it puts side by side.
func (w *worker) gather(only *simd.Selection, parityOnly bool) frame {
	words := only.Words()
	window := simd.Cover(0, len(words)-1)
	w.scatter.window = window
	w.adder.begin(window, parityOnly)
	w.scatterForm(idset.Listed, only)
	w.scatterForm(idset.Long, only)
	for level := range eachBit(w.survey.levels) {
		for _, body := range w.singles(level) {
			if slot, selected := only.Slot(body.Places()[0]); selected {
				w.scatter.addWord(slot, body.Bits()[0], level)
			}
		}
		for _, body := range w.survey.bodies[level][idset.Plane] {
			if !w.stop(termCost + len(words)*gatherCost) {
				w.adder.add(summand{w.gatherPlane(body.Plane(simd.AsBitset), words), level, true})
			}
		}
	}
	for i := range w.wholes {
		w.adder.add(summand{w.gatherWhole(&w.wholes[i].marks, words), w.wholes[i].level, true})
	}
	w.scatter.handTo(&w.adder)
	return frame{window, words}
}

// gathering returns a plane for so many words, with zeros after them.
func (w *worker) gathering(words int) (*simd.Plane, []uint64) {
	plane := w.planes.get()
	*(*[simd.Block]uint64)(plane[w.adder.window.To-simd.Block:]) = [simd.Block]uint64{}
	return plane, plane[:words]
}

func (w *worker) gatherPlane(src *simd.Plane, words []uint16) *simd.Plane {
	plane, dst := w.gathering(len(words))
	_ = src[0]
	for i, word := range words {
		dst[i] = src[word%simd.Words]
	}
	return plane
}

func (w *worker) gatherWhole(marks *simd.Summary, words []uint16) *simd.Plane {
	plane, dst := w.gathering(len(words))
	for i, word := range words {
		dst[i] = -(marks[word%simd.Words/64] >> (word % 64) & 1)
	}
	return plane
}
