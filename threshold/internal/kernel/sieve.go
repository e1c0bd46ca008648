package kernel

import (
	"math"
	"math/bits"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

// The sieve is for terms that use every word, which the screen cannot tell apart. It counts the
// smallest terms, the head. An id that they count too few times cannot be accepted, even if every other term holds it.
const (
	// With fewer bitsets, a pass over all takes little longer than one over a head.
	minBitsetsToSieve = 16
	// No head is sought unless the lowest accepted count is this many times the mean count.
	minRarity = 1.5
)

// sieve marks the words that can hold an accepted id, if it finds no more than limit.
func (w *worker) sieve(g group, marks *simd.Summary, limit int) bool {
	s, lowest := &w.survey, w.lowest()
	if s.bitsets() < minBitsetsToSieve || lowest*4 < g.weight {
		return false
	}
	ids, terms := 0, 0
	for _, f := range &s.forms {
		ids, terms = ids+f.ids, terms+f.terms
	}
	span := float64(s.last-s.first) + 1
	if float64(lowest)*span < minRarity*float64(ids)/float64(terms)*float64(g.weight) {
		return false
	}
	head, need := w.chooseHead(w.bySize(g.terms), g.weight-lowest, span)
	if head == nil {
		return false
	}
	found := w.countHead(head, need, marks, limit)
	return w.read(g.terms) && found
}

// chooseHead takes as many of the smallest terms as promise the least work in all, if that is
// clearly less than the whole. An accepted id may miss terms that weigh up to the slack.
func (w *worker) chooseHead(terms []term, slack int64, span float64) (head []term, need int64) {
	s := &w.survey
	words := s.window().Len()
	bestCost := (passCost(w.isa, s.bitsets(), words) + s.listed().words*wordCost) * 2 / 3
	cost, next := passCost(w.isa, passPlanes, words)+len(terms)*termCost*2, int64(1)
	var weight, heaviest, mass int64
	for i, t := range terms[:len(terms)-1] {
		weight, heaviest, mass = weight+int64(t.weight()), max(heaviest, int64(t.weight())), mass+int64(t.weight())*int64(t.chunk.Len)
		if cost += t.cost(w.isa, words); cost >= bestCost {
			break
		}
		if weight-slack < next {
			continue
		}
		n := float64(weight)
		survivors := span * tail(n/float64(heaviest), float64(mass)/span/n, float64(weight-slack)/n)
		if total := cost + int(survivors*float64(len(terms)*gatherCost)); total < bestCost {
			head, need, bestCost = terms[:i+1], weight-slack, total
		}
		next = 2 * (weight - slack)
	}
	return head, need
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

// countHead marks the words in which the head reaches its need, if no more than limit do.
func (w *worker) countHead(head []term, need int64, marks *simd.Summary, limit int) bool {
	if !w.read(head) {
		return false
	}
	whole, alive := w.survey.window(), w.output.accepted
	clear(alive[:whole.From])
	clear(alive[whole.To:])
	w.load(head, whole, false)
	defer w.scatter.end()
	w.adder.atLeast(alive, need)
	w.isa.Summarize(marks, alive)
	return w.mask.restrict(marks) <= limit
}
