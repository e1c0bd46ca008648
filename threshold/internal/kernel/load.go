package kernel

import (
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

// batchTerms is the most terms that are added between two looks for an interrupt.
const batchTerms = 64

// wholeBit is one bit of the number of terms whose long runs fill each word.
type wholeBit struct {
	marks simd.Summary
	level int
}

// sumWholes counts the insides of the surveyed long runs by the word, not by the id.
func (w *worker) sumWholes() {
	if w.wholes = w.wholes[:0]; w.survey.forms[idset.Long].terms == 0 {
		return
	}
	w.adder.begin(simd.SummaryWindow, false)
	w.addViews(idset.Long, simd.AsWhole)
	for level, plane := range w.adder.slice(w.adder.highest) {
		if marks := simd.SummaryIn(plane); *marks != (simd.Summary{}) {
			w.wholes = append(w.wholes, wholeBit{*marks, level})
		}
	}
	w.adder.discard()
}

// addViews gives the adder the surveyed terms of one form.
func (w *worker) addViews(form idset.Form, view simd.View) {
	if w.survey.forms[form].terms == 0 {
		return
	}
	cost := passCost(w.isa, batchTerms, w.adder.window.Len())
	for level := range eachBit(w.survey.levels) {
		bodies := w.survey.bodies[level][form]
		for len(bodies) > 0 {
			room := w.adder.room(level, len(bodies))
			for i, body := range bodies[:len(room)] {
				room[i] = body.Plane(view)
			}
			if bodies = bodies[len(room):]; len(bodies) > 0 && w.stop(cost) {
				return
			}
		}
	}
}

// singles returns the surveyed terms of a level that use one word, or none after an interrupt.
func (w *worker) singles(level int) []idset.Body {
	bodies := w.survey.bodies[level][idset.Single]
	if w.stop(len(bodies) * termCost) {
		return nil
	}
	return bodies
}

// scatterForm adds the listed words of the surveyed terms of one form.
func (w *worker) scatterForm(form idset.Form, only *simd.Selection) {
	total := &w.survey.forms[form]
	if total.terms == 0 || w.stop(total.words*wordCost) {
		return
	}
	for level := range eachBit(w.survey.levels) {
		for batch := range slices.Chunk(w.survey.bodies[level][form], batchTerms) {
			if w.scatter.add(batch, level, only); len(batch) == batchTerms && w.stop(batchTerms*simd.MaxPacked) {
				return
			}
		}
	}
}

// Up to so many whole words, adding each is quicker than one more plane in the pass.
const maxScatteredWholes = 24

// load gives the adder the surveyed terms, for a pass over a window. It spoils the survey.
func (w *worker) load(terms []term, window simd.Window, parityOnly bool) {
	w.scatter.window = w.survey.window()
	w.adder.begin(window, parityOnly)
	expanding := w.survey.suitsExpansion(w.isa, w.scatter.window)
	if !expanding && w.survey.suitsCounters(w.isa, w.scatter.window) {
		if !w.survey.read(w.countArrays(terms), &w.poller) {
			return
		}
		clear(w.uncounted)
	}
	if expanding {
		w.expandListed(w.scatter.window)
	} else {
		w.scatterForm(idset.Listed, nil)
	}
	w.scatterForm(idset.Single, nil)
	w.scatterForm(idset.Long, nil)
	for i := range w.wholes {
		if whole := &w.wholes[i]; whole.marks.Len() > maxScatteredWholes {
			plane := w.planes.get()
			w.isa.Spread(plane, &whole.marks, window)
			w.adder.add(summand{plane, whole.level, true})
		} else {
			for word := range whole.marks.All() {
				w.scatter.addWord(uint16(word), ^uint64(0), whole.level)
			}
		}
	}
	w.addViews(idset.Plane, simd.AsBitset)
	w.scatter.handTo(&w.adder)
}
