package kernel

import (
	"math"
	"math/bits"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

// sieve splits a group in two. An id that the head counts fewer than need times
// cannot be accepted, even if every other term holds it.
type sieve struct {
	terms   []term
	head    []term // its arrays and runs are scattered first
	rest    []term
	need    int64
	bitsets bool // whether the head's bitsets count toward need
	survey  survey
}

const (
	// Up to this many pieces, marking every word is cheaper than zeroing a plane.
	maxPiecesMarkedInFull = 24
	// A head with bitsets is first tried on this share of the window.
	trialShare = 8
)

// sift looks for the few words that can hold an accepted id. If it finds them,
// it gives the adder those words of every term, side by side. If not, it
// leaves every array and list of runs scattered.
func (w *worker) sift(g group, all *survey) (words []uint16, sifted bool) {
	v := w.chooseSieve(g, all)
	planes := all.bitsets + min(all.sparse, 3)
	limit := passCost(w.isa, planes+passPlanes, all.window().words()) / (gatherCost * (planes + 1))
	limit = min(limit, all.window().words()/2)
	if !v.bitsets && v.need > 0 {
		if pieces := v.survey.pieces(); pieces <= maxPiecesMarkedInFull {
			w.scatter.markFrom(0)
		} else if v.need > 1 || pieces <= limit {
			w.scatter.markFrom(bits.Len64(uint64(v.need)) - 1)
		}
	}
	w.scatterAll(v.head, v.survey.arrayIDs)

	marks := &w.scatter.marks
	if sifted = w.scatter.marking() && w.isa.Count(marks[:]) <= limit; !sifted && (v.bitsets || len(v.rest) > 0) {
		marks = new(simd.Summary)
		sifted = w.siftByPass(&v, marks, limit)
	}
	if !sifted {
		w.scatter.stopMarking()
		w.scatterAll(v.rest, all.arrayIDs-v.survey.arrayIDs)
		return nil, false
	}
	words = w.candidates[:0]
	for word := range simd.Marked(marks) {
		words = append(words, uint16(word))
	}
	if w.candidates = words; len(words) > 0 {
		w.gather(&v, words)
	}
	return words, true
}

func (w *worker) scatterAll(terms []term, arrayIDs int) {
	w.scatter.expect(arrayIDs)
	for _, t := range terms {
		if t.chunk.Kind != idset.Bitset && !w.stop(t.scatterCost()) {
			w.scatter.add(t.chunk, t.weight())
		}
	}
	w.scatter.settle()
}

// chooseSieve takes as head the smallest terms, as many as promise the least
// work in all, or else the arrays and runs.
func (w *worker) chooseSieve(g group, all *survey) sieve {
	lowest, words := w.function.Lowest(), all.window().words()
	best := sieve{terms: g.terms, head: g.terms, need: lowest - all.denseWeight, survey: *all}
	bestCost := all.cost(w.isa, words) * 3 / 4
	if lowest < 2 || lowest*4 < g.weight || bestCost < 30*termCost {
		return best
	}
	terms, span := w.bySize(g.terms), float64(all.last-all.first)+1
	head, need, next := surveyOf(nil), lowest-g.weight, int64(1)
	var mass, heaviest float64
	for i, t := range terms[:len(terms)-1] {
		head.add(t)
		need, mass, heaviest = need+int64(t.weight()), mass+float64(t.weight())*float64(t.chunk.Len), max(heaviest, float64(t.weight()))
		if need < next {
			continue
		}
		cost := head.cost(w.isa, words)
		if head.bitsets > 0 {
			cost += passCost(w.isa, passPlanes, words)
		}
		if cost >= bestCost {
			break
		}
		next = 2 * need
		survivors := span * poissonTail(mass/span/heaviest, float64(need)/heaviest)
		if cost += all.probeCost(&head, survivors); cost < bestCost {
			best, bestCost = sieve{terms, terms[:i+1], terms[i+1:], need, head.bitsets > 0, head}, cost
		}
	}
	return best
}

// poissonTail is Chernoff's bound on the chance of at least k events, where mean are expected.
func poissonTail(mean, k float64) float64 {
	if k <= mean {
		return 1
	}
	return math.Exp(k - mean + k*math.Log(mean/k))
}

// probeCost is the cost of reading some words of all the terms, once the head is added.
func (s *survey) probeCost(head *survey, words float64) int {
	searches := float64(s.sparse-head.sparse) * (termCost + words*searchCost)
	gathers := float64(s.bitsets+2) * (termCost + words*gatherCost)
	return int(min(words, 1) * (gathers + min(searches, float64(s.scatterCost()-head.scatterCost()))))
}

// bySize orders the terms by the number of bits in their lengths.
func (w *worker) bySize(terms []term) []term {
	class := func(t term) int { return bits.Len32(uint32(t.chunk.Len)) }
	var starts [idset.ChunkBits + 2]int
	for _, t := range terms {
		starts[class(t)]++
	}
	countsToStarts(starts[:])
	if len(w.ordered) < len(terms) {
		w.ordered = slices.Grow(w.ordered[:0], len(terms))[:len(terms)]
	}
	for _, t := range terms {
		w.ordered[starts[class(t)]] = t
		starts[class(t)]++
	}
	return w.ordered[:len(terms)]
}

// siftByPass marks the words in which the head reaches its need, if no more than limit do.
func (w *worker) siftByPass(v *sieve, marks *simd.Summary, limit int) bool {
	whole := w.scatter.window
	trial := window{whole.from, whole.from + roundUp(whole.words()/trialShare)}
	alive := w.planes.get()
	defer w.planes.put(alive)
	clear(alive[:whole.from])
	clear(alive[whole.to:])
	for _, part := range [...]window{trial, {trial.to, whole.to}} {
		if part.words() == 0 {
			break
		}
		w.adder.begin(part)
		w.addPlanes(v.head)
		if w.adder.highest() < v.need {
			w.adder.discard()
			*marks = simd.Summary{}
			return true
		}
		w.edges = append(w.edges[:0], v.need)
		ids, _ := w.adder.finish(test{edges: w.edges}, alive, 0)
		if allowed := limit * part.words() / whole.words(); part == trial && ids > allowed && nonzero(alive[part.from:part.to]) > allowed {
			return false
		}
	}
	w.isa.Summarize(marks, alive)
	return w.isa.Count(marks[:]) <= limit
}

func nonzero(words []uint64) (n int) {
	for _, word := range words {
		if word != 0 {
			n++
		}
	}
	return n
}
