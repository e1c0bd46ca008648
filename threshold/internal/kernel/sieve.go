package kernel

import (
	"math"
	"math/bits"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

// sieve splits a group in two: by default its arrays and runs, and its bitsets.
// An id that the head counts fewer than need times cannot be accepted, even
// if every other term holds it.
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
	// No head is sought unless the lowest accepted count is this many times the mean count.
	minRarity = 1.5
	// Below this cost, a group is added in less time than it takes to weigh the heads.
	minCostToChooseHead = 1500
)

// sift looks for the few words that can hold an accepted id. If it finds them,
// it gives the adder those words of every term, side by side. If not, it
// leaves every array and list of runs scattered.
func (w *worker) sift(g group, all *survey) (words []uint16, sifted bool) {
	lowest, limit := w.function.Lowest(), all.gatherLimit(w.isa)
	v := sieve{terms: g.terms, head: g.terms, need: lowest - all.denseWeight, survey: *all}
	if lowest > 1 && lowest*4 >= g.weight && float64(lowest)*all.span() >= minRarity*float64(all.mass) {
		terms, cost := w.bySize(g.terms), all.cost(w.isa, all.window().Len())
		if words, sifted = w.probe(terms, g.weight-lowest, cost/2+4*chunkCost, limit); sifted {
			w.scatter.markFrom(0)
			w.gather(&sieve{terms: terms, rest: terms}, words)
			return words, true
		}
		if cost > minCostToChooseHead {
			w.chooseHead(&v, terms, g.weight-lowest, all, cost)
		}
	}
	return w.siftByHead(&v, all, limit)
}

func (w *worker) siftByHead(v *sieve, all *survey, limit int) (words []uint16, sifted bool) {
	if !v.bitsets && v.need > 0 {
		if pieces := v.survey.pieces(); pieces <= maxPiecesMarkedInFull {
			w.scatter.markFrom(0)
		} else if v.need > 1 || pieces <= limit {
			w.scatter.markFrom(bits.Len64(uint64(v.need)) - 1)
		}
	}
	w.scatterAll(v.head, v.survey.arrayIDs)

	marks := &w.scatter.marks
	if sifted = w.scatter.marking() && marks.Len() <= limit; !sifted && (v.bitsets || len(v.rest) > 0) {
		marks = new(simd.Summary)
		sifted = w.siftByPass(v, marks, limit)
	}
	if !sifted {
		w.scatter.stopMarking()
		w.scatterAll(v.rest, all.arrayIDs-v.survey.arrayIDs)
		return nil, false
	}
	words = w.candidates[:0]
	for word := range marks.All() {
		words = append(words, uint16(word))
	}
	w.candidates = words
	w.gather(v, words)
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

// chooseHead takes as head the smallest terms, as many as promise the least work in all, if that is clearly less than the whole.
func (w *worker) chooseHead(best *sieve, terms []term, slack int64, all *survey, wholeCost int) {
	words, span, bestCost := all.window().Len(), all.span(), wholeCost*2/3
	head, surveyed, next := surveyOf(nil), 0, int64(1)
	var weight, heaviest int64
	for i, t := range terms[:len(terms)-1] {
		weight, heaviest = weight+int64(t.weight()), max(heaviest, int64(t.weight()))
		need := weight - slack
		if need < next {
			continue
		}
		head.add(terms[surveyed : i+1])
		surveyed = i + 1
		cost := head.cost(w.isa, words)
		if head.bitsets > 0 {
			cost += passCost(w.isa, passPlanes, words)
		}
		if cost >= bestCost {
			break
		}
		next = 2 * need
		n := float64(weight)
		survivors := span * tail(n/float64(heaviest), float64(head.mass)/span/n, float64(need)/n)
		if cost += all.probeCost(&head, survivors); cost < bestCost {
			*best, bestCost = sieve{terms, terms[:i+1], terms[i+1:], need, head.bitsets > 0, head}, cost
		}
	}
}

// tail is Hoeffding's bound on the chance that at least a share of n independent trials succeed, each with chance p.
func tail(n, p, share float64) float64 {
	if share <= p {
		return 1
	}
	exponent := share * math.Log(p/share)
	if share < 1 {
		exponent += (1 - share) * math.Log((1-p)/(1-share))
	}
	return math.Exp(n * exponent)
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
		w.ordered = resize(w.ordered, len(terms))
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
	trial := simd.Cover(whole.From, whole.From+(whole.Len()-1)/trialShare)
	alive := w.output.accepted
	clear(alive[:whole.From])
	clear(alive[whole.To:])
	for _, part := range [...]simd.Window{trial, {From: trial.To, To: whole.To}} {
		if part.Len() == 0 {
			break
		}
		w.adder.begin(part)
		w.addPlanes(v.head)
		ids := w.adder.atLeast(alive, v.need)
		if allowed := limit * part.Len() / whole.Len(); part == trial && ids > allowed && nonzero(part.Of(alive)) > allowed {
			return false
		}
	}
	w.isa.Summarize(marks, alive)
	return marks.Len() <= limit
}

func nonzero(words []uint64) (n int) {
	for _, word := range words {
		if word != 0 {
			n++
		}
	}
	return n
}
