package kernel

import (
	"math/bits"

	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

// maxEdges is the most changes of a function that a pass tests. Past it, looking up each count is quicker.
const maxEdges = 1024

// countChunk outputs the accepted ids of one group.
func (w *worker) countChunk(g group) {
	key := g.key()
	if !w.mask.find(w.filter, key) {
		return
	}
	if g.crowd != nil {
		w.countCrowd(g.crowd)
		return
	}
	if len(g.terms) == 1 && w.mask.passesAll() {
		if w.function.Accepts(g.weight) {
			w.output.addWhole(g.terms[0].chunk, g.weight)
		}
		return
	}
	if !w.read(g.terms) {
		return
	}
	if w.mask.passesAll() && w.survey.suitsSweep(g.terms) {
		w.output.addSegments(key, w.sweeper.sweep(g, &w.survey, &w.function))
		return
	}
	parityOnly := w.needsOnlyParity()
	f := frame{Window: w.survey.window()}
	switch sifted := w.sift(g); {
	case w.poller.Err() != nil:
		return
	case !sifted:
		w.load(g.terms, f.Window, parityOnly)
	case w.marks == simd.Summary{}:
		return
	default:
		w.selection.Select(&w.marks)
		f = w.gather(&w.selection, parityOnly)
	}
	w.finish(key, f, g.weight)
	w.scatter.end()
}

func (w *worker) needsOnlyParity() bool { return w.function.IsParity() && w.output.goal != keepCounts }

func (w *worker) read(terms []term) (done bool) {
	if done = w.survey.read(terms, &w.poller); done {
		w.sumWholes()
	}
	return done
}

// sift marks the words that can hold an accepted id, and reports whether they are few enough to gather.
func (w *worker) sift(g group) bool {
	lowest, limit := w.function.Lowest(), w.survey.gatherLimit(w.isa)
	return w.survey.suitsScreen(lowest, g.weight) && w.screen(&w.marks, lowest) <= limit || w.sieve(g, &w.marks, limit)
}

// finish tests the adder's counts, which are at most weight, and outputs the accepted ids.
func (w *worker) finish(key int64, f frame, weight int64) {
	a, c := &w.adder, counted{frame: f, accepted: w.output.accepted}
	highest := min(weight, a.highest)
	edges, odd, counts := w.edgesUpTo(highest), w.function.IsParity(), w.output.goal == keepCounts
	switch {
	case len(edges) == 0:
		a.discard()
		return
	case a.parityOnly:
		c.number = a.odd(c.accepted)
	case len(edges) == 1 && !counts:
		c.number = a.atLeast(c.accepted, edges[0])
	case odd:
		c.bits = a.slice(highest)
		c.number = a.atEdges(c.accepted, c.bits[:1], edges)
	case len(edges) <= maxEdges:
		c.bits = a.slice(highest)
		c.number = a.atEdges(c.accepted, c.bits, edges)
	default:
		c.bits = a.slice(highest)
		a.discard()
		c.number = w.acceptOneByOne(&c)
	}
	w.stop(passCost(w.isa, passPlanes*len(edges), f.Len()))
	w.mask.apply(&c)
	w.output.addCounted(key, &c)
}

// edgesUpTo lists the counts at which the function changes, cut short past maxEdges. For parity it lists only the first.
func (w *worker) edgesUpTo(highest int64) []int64 {
	f := &w.function
	w.edges = w.edges[:0]
	for edge := f.Lowest(); edge <= highest && len(w.edges) <= maxEdges; {
		if w.edges = append(w.edges, edge); f.IsParity() {
			break
		}
		_, until := f.Stretch(edge)
		edge = until + 1
	}
	return w.edges
}

func (w *worker) acceptOneByOne(c *counted) (number int) {
	for word := c.From; word < c.To; word++ {
		var present, accepted uint64
		for _, plane := range c.bits {
			present |= plane[word]
		}
		w.stop(bits.OnesCount64(present) * searchCost)
		for ; present != 0; present &= present - 1 {
			if bit := bits.TrailingZeros64(present); w.function.Accepts(countAt(c.bits, word, bit)) {
				accepted |= 1 << bit
			}
		}
		c.accepted[word] = accepted
		number += bits.OnesCount64(accepted)
	}
	return number
}

func countAt(planes []*simd.Plane, word, bit int) (count int64) {
	for level, plane := range planes {
		count |= int64(plane[word]>>(bit&63)&1) << (level & 63)
	}
	return count
}
