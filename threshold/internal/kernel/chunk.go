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
		w.finish(key, frame{window: s.window()}, g.weight)
	} else if len(words) > 0 {
		w.finish(key, frame{window{0, roundUp(len(words))}, words}, g.weight)
	}
	w.scatter.end()
}

// addPlanes gives the adder the terms' bitsets and all that was scattered.
func (w *worker) addPlanes(terms []term) {
	cost := passCost(w.isa, 1, w.adder.window.words())
	for _, t := range terms {
		if t.chunk.Kind == idset.Bitset && !w.stop(cost) {
			w.adder.add(t.chunk.Bitset(), t.weight())
		}
	}
	for _, s := range w.scatter.summands {
		w.adder.push(s.plane, s.level)
	}
}

// finish tests the adder's counts, which are at most weight, and outputs the accepted ids.
func (w *worker) finish(key int64, f frame, weight int64) {
	highest := min(weight, w.adder.highest())
	test := w.test(highest)
	tooMany := len(test.edges) > maxEdges
	if tooMany {
		test.edges = nil
	}
	var width int
	if tooMany || w.output.goal == keepCounts {
		width = bits.Len64(uint64(highest))
	}
	c := counted{frame: f, accepted: w.planes.get()}
	c.number, c.bits = w.adder.finish(test, c.accepted, width)
	if tooMany {
		c.number = w.acceptOneByOne(&c)
	}
	w.stop(passCost(w.isa, passPlanes*(1+len(test.edges)), f.words()))
	w.output.addCounted(key, &c)
	w.planes.put(c.accepted)
	w.planes.put(c.bits...)
}

// test returns the function over the counts up to highest, cut short past maxEdges.
func (w *worker) test(highest int64) test {
	if w.function.IsParity() {
		return test{odd: true}
	}
	edges := w.edges[:0]
	for _, until := w.function.Stretch(0); until < highest && len(edges) <= maxEdges; _, until = w.function.Stretch(until + 1) {
		edges = append(edges, until+1)
	}
	w.edges = edges
	return test{edges: edges}
}

func (w *worker) acceptOneByOne(c *counted) (number int) {
	for word := c.from; word < c.to; word++ {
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
