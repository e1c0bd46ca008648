package kernel

import (
	"math/bits"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

// maxEdges is the most changes of a function that a pass tests. Past it, looking up each count is quicker.
const maxEdges = 1024

// countChunk outputs the accepted ids of one group.
func (w *worker) countChunk(g group) {
	key := g.key()
	w.output.contest.cutsTies = w.goal == keepBest && key < w.sortedKeys
	if g.weight < w.lowest() || !w.mask.find(w.filter, key) {
		return
	}
	if g.crowd != nil {
		w.countCrowd(g.crowd)
		return
	}
	if len(g.terms) == 1 && w.countAlone(g.terms[0].chunk, g.weight) {
		return
	}
	if !w.read(g.terms) || !w.mask.narrow(w.survey.first, w.survey.last) {
		return
	}
	if w.suitsSweep(g.terms) {
		w.output.addSegments(key, w.sweep(g))
		return
	}
	parityOnly := w.needsOnlyParity()
	f := frame{Window: w.mask.window()}
	switch sifted := w.sift(g, f.Window); {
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

// countAlone handles a group of one chunk, unless the mask keeps only a part of it.
func (w *worker) countAlone(c *idset.Chunk, weight int64) (done bool) {
	if !w.function.Accepts(weight) || !w.mask.narrow(c.First, c.Last) {
		return true
	}
	if w.mask.passesAll() {
		w.output.addWhole(c, weight)
	}
	return w.mask.passesAll()
}

func (w *worker) needsOnlyParity() bool { return w.function.IsParity() && !w.goal.needsCounts() }

func (w *worker) read(terms []term) (done bool) {
	if done = w.survey.read(terms, &w.poller); done {
		w.sumWholes()
	}
	return done
}

// sift marks the words that can hold an accepted id, and reports whether they are few enough to gather.
func (w *worker) sift(g group, window simd.Window) bool {
	lowest, limit := w.lowest(), w.survey.gatherLimit(w.isa, window)
	// The mask reads no input, so each word that it leaves to gather is likely a miss of the processor's cache.
	if w.mask.mark(&w.marks, limit/2) {
		return true
	}
	if w.survey.suitsScreen(lowest, g.weight) {
		w.screen(&w.marks, lowest)
		if w.mask.restrict(&w.marks) <= limit {
			return true
		}
	}
	return window == w.survey.window() && w.sieve(g, &w.marks, limit)
}

// finish tests the adder's counts, which are at most weight, and outputs the accepted ids.
func (w *worker) finish(key int64, f frame, weight int64) {
	a, c := &w.adder, counted{frame: f, accepted: w.output.accepted}
	highest := min(weight, a.highest)
	edges := w.edgesUpTo(highest)
	switch {
	case len(edges) == 0:
		a.discard()
		return
	case a.parityOnly:
		c.number = a.odd(c.accepted)
	case w.function.IsParity():
		c.bits = a.slice(highest)
		c.number = a.atEdges(c.accepted, c.bits[:1], []int64{1})
	case len(edges) == 1 && !w.goal.needsCounts():
		c.number = a.atLeast(c.accepted, edges[0])
	case len(edges) == 1 && w.goal == keepBest && fitsExcess(edges[0], highest):
		c.base = edges[0]
		c.number, c.bits = a.excess(c.accepted, c.base, highest)
	case len(edges) <= maxEdges:
		c.bits = a.slice(highest)
		c.number = a.atEdges(c.accepted, c.bits, edges)
	default:
		c.bits = a.slice(highest)
		a.discard()
		c.number = w.acceptOneByOne(&c)
	}
	w.stop(passCost(w.isa, passPlanes*len(edges), f.Len()))
	w.mask.apply(w.isa, &c)
	w.output.addCounted(key, &c)
}

// edgesUpTo lists the counts at which the function changes, cut short past maxEdges. For parity it lists only the first.
func (w *worker) edgesUpTo(highest int64) []int64 {
	f := &w.function
	w.edges = w.edges[:0]
	for edge := w.lowest(); edge <= highest && len(w.edges) <= maxEdges; {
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
