package kernel

import (
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

// In a narrow window, as of a small table or segment, the terms all use the same few words. Scattering them would
// carry at nearly every word, so each is instead written out as a short bitset, for the vector adder.
const maxExpandedWords = 8 * simd.Block

// expansions is room for a full level of short bitsets, side by side. The planes that they are read through overlap.
type expansions [fullLevel*maxExpandedWords + simd.Words]uint64

// suitsExpansion reports whether the listed terms use enough of a window to be quicker as bitsets.
func (s *survey) suitsExpansion(isa simd.ISA, window simd.Window) bool {
	listed := s.forms[idset.Listed]
	if window.Len() > maxExpandedWords || listed.terms < minExpandedTerms {
		return false
	}
	return passCost(isa, listed.terms, window.Len()) < listed.words*wordCost
}

const minExpandedTerms = 4

// expandListed gives the adder the surveyed terms of the form Listed, which lie in a window.
func (w *worker) expandListed(window simd.Window) {
	if w.expansions == nil {
		w.expansions = new(expansions)
	}
	words := window.Len()
	for level := range eachBit(w.survey.levels) {
		for batch := range slices.Chunk(w.survey.bodies[level][idset.Listed], fullLevel) {
			if w.stop(len(batch) * (termCost + words*wordCost)) {
				return
			}
			w.touched = touchBodies(batch)
			w.isa.Wipe(w.expansions[window.From:][:len(batch)*words])
			for i, body := range batch {
				plane := (*simd.Plane)(w.expansions[i*words:])
				expand(plane, body)
				w.adder.add(summand{plane: plane, level: level})
			}
			w.adder.compress(level) // frees the room for the next batch
		}
	}
}

// touchBodies reads from each body, in a loop whose cache misses overlap.
func touchBodies(bodies []idset.Body) (sum uint16) {
	for _, body := range bodies {
		places := body.Places()
		sum += places[len(places)-1]
	}
	return sum
}

func expand(dst *simd.Plane, body idset.Body) {
	places := body.Places()
	bits := body.Bits()[:len(places)]
	_ = dst[0]
	for i, word := range places {
		dst[word%simd.Words] = bits[i]
	}
}
