package kernel

import (
	"math"
	"math/bits"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

const counterBits = 8

// suitsCounters reports whether there are so many scattered ids that a byte for
// each count, which has a fixed cost but hardly any carries, is quicker than planes.
func (s *survey) suitsCounters(isa simd.ISA, window simd.Window) bool {
	perWord := 4
	if isa == simd.Go {
		perWord = 16
	}
	listed := s.listed()
	return listed.words > perWord*window.Len() && listed.ids < 3*listed.words
}

// countArrays adds the arrays whose weight fits a byte, and returns the other terms.
func (w *worker) countArrays(terms []term) (others []term) {
	others = w.uncounted[:0]
	var seen uint8 // the OR of every value that a byte took
	for _, t := range terms {
		if t.chunk.Kind != idset.Array || t.weight() > math.MaxUint8 {
			others = append(others, t)
		} else if !w.stop(termCost + t.chunk.Len*wordCost) {
			seen |= w.count(t.chunk, uint8(t.weight()))
		}
	}
	w.addCounters(seen)
	w.uncounted = others
	return others
}

// zeroCounters returns the counters, which are zero again after addCounters.
func (w *worker) zeroCounters() *simd.Counters {
	if w.counters == nil {
		w.counters = new(simd.Counters)
	}
	return w.counters
}

// carryOut keeps what an id's counter lost when it wrapped.
func (w *worker) carryOut(low uint16) { w.scatter.addWord(low/64, 1<<(low%64), counterBits) }

// addCounters moves the counters to the adder. None has a bit that seen lacks.
func (w *worker) addCounters(seen uint8) {
	if seen == 0 {
		return
	}
	var buffer [counterBits]*simd.Plane
	planes := buffer[:bits.Len8(seen)]
	for level := range planes {
		planes[level] = w.planes.get()
	}
	w.isa.Slice(planes, w.counters, w.scatter.window)
	for level, plane := range planes {
		w.adder.add(summand{plane, level, true})
	}
}

func (w *worker) count(c *idset.Chunk, weight uint8) (seen uint8) {
	ends := [...]uint16{c.First, c.Last}
	lows := ends[:min(c.Len, len(ends))] // spares a cache miss
	if c.Len > len(ends) {
		lows = c.Array()
	}
	for {
		n, values := countUntilOverflow(w.zeroCounters(), lows, weight)
		if seen |= values; n == len(lows) {
			return seen
		}
		w.carryOut(lows[n])
		lows = lows[n+1:]
	}
}

// countUntilOverflow returns the index of the low whose counter wrapped, or len(lows).
func countUntilOverflow(counters *simd.Counters, lows []uint16, weight uint8) (n int, seen uint8) {
	_ = counters[0]
	for i, low := range lows {
		count := counters[low] + weight
		counters[low], seen = count, seen|count
		if count < weight {
			return i, seen
		}
	}
	return len(lows), seen
}
