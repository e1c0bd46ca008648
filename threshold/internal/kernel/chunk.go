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
	key := g.terms[0].chunk.Key
	if len(g.terms) == 1 {
		if w.function.Accepts(g.weight) {
			w.output.addWhole(g.terms[0].chunk, g.weight)
		}
		return
	}
	s := surveyOf(g.terms)
	if s.suitsSweep() {
		w.output.addSegments(key, w.sweeper.sweep(g, &s, &w.function))
		return
	}
	w.scatter.begin(s.window())
	if words, sifted := w.sift(g, &s); w.poller.Err() != nil {
		return
	} else if !sifted {
		w.adder.begin(s.window())
		w.addPlanes(g.terms)
		w.finish(key, frame{Window: s.window()}, g.weight)
	} else if len(words) > 0 {
		w.finish(key, frame{simd.Cover(0, len(words)-1), words}, g.weight)
	}
	w.scatter.end()
}

// addPlanes gives the adder the terms' bitsets and all that was scattered.
func (w *worker) addPlanes(terms []term) {
	cost := passCost(w.isa, 1, w.adder.window.Len())
	for _, t := range terms {
		if t.chunk.Kind == idset.Bitset && !w.stop(cost) {
			w.adder.add(t.chunk.Bitset(), t.weight())
		}
	}
	for _, s := range w.scatter.summands {
		w.adder.push(s.plane, s.level, 0)
	}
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
		w.stop(bits.OnesCount64(present) * searchCost * 4)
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
