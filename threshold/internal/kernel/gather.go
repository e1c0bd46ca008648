package kernel

import (
	"math/bits"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

// gather gives the adder the listed words of every term, once the sieve's head is scattered.
func (w *worker) gather(v *sieve, words []uint16) {
	if len(words) == 0 {
		return
	}
	w.adder.begin(simd.Cover(0, len(words)-1))
	for _, t := range v.terms {
		if t.chunk.Kind == idset.Bitset && !w.stop(termCost+len(words)*gatherCost) {
			w.adoptWeighted(w.gatherPlane(t.chunk.Bitset(), words), t.weight())
		}
	}
	w.scatter.expect(0)
	for _, t := range v.rest {
		if t.chunk.Kind == idset.Bitset {
			continue
		}
		switch cost := t.scatterCost() * t.levels(); {
		case w.stop(cost):
		case cost > termCost+len(words)*searchCost:
			w.search(t, words)
		default:
			w.scatter.add(t.chunk, t.weight())
		}
	}
	w.scatter.settle()
	for _, s := range w.scatter.summands {
		w.adder.adopt(w.gatherPlane(s.plane, words), s.level)
	}
}

// search scatters only the listed words of an array or runs.
func (w *worker) search(t term, words []uint16) {
	for _, word := range words {
		if found := t.chunk.Word(int(word)); found != 0 {
			for weight := t.weight(); weight != 0; weight &= weight - 1 {
				w.scatter.addWord(word, found, bits.TrailingZeros16(weight))
			}
		}
	}
}

func (w *worker) gatherPlane(src *simd.Plane, words []uint16) *simd.Plane {
	plane := w.planes.get()
	*(*[simd.Block]uint64)(plane[w.adder.window.To-simd.Block:]) = [simd.Block]uint64{}
	dst := plane[:len(words)]
	for i, word := range words {
		dst[i] = src[word%simd.Words]
	}
	return plane
}

// adoptWeighted gives each level a copy of its own, since levels free their planes at different times.
func (w *worker) adoptWeighted(plane *simd.Plane, weight uint16) {
	for ; weight&(weight-1) != 0; weight &= weight - 1 {
		clone := w.planes.get()
		copy(clone[:w.adder.window.To], plane[:])
		w.adder.adopt(clone, bits.TrailingZeros16(weight))
	}
	w.adder.adopt(plane, bits.TrailingZeros16(weight))
}
