package kernel

import (
	"math"
	"math/bits"
	"slices"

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

// arrayTerm is a term that is counted in bytes.
type arrayTerm struct {
	lows   []uint16
	weight uint8
}

// countArrays adds the arrays whose weight fits a byte, and returns the other terms.
func (w *worker) countArrays(terms []term) (others []term) {
	others = w.uncounted[:0]
	var seen uint8 // the OR of every value that a byte took
	var buffer [arrayBatch]arrayTerm
	for batch := range slices.Chunk(terms, arrayBatch) {
		arrays, ids := buffer[:0], 0
		for _, t := range batch {
			if t.chunk.Kind != idset.Array || t.weight() > math.MaxUint8 {
				others = append(others, t)
				continue
			}
			arrays = append(arrays, arrayTerm{t.chunk.Array(), uint8(t.weight())})
			ids += t.chunk.Len
		}
		if w.stop(len(batch)*termCost + ids*wordCost) {
			break
		}
		w.touched = touchArrays(arrays)
		for _, array := range arrays {
			seen = w.count(array, seen)
		}
	}
	w.addCounters(seen)
	w.uncounted = others
	return others
}

// arrayBatch arrays are brought into the cache together.
const arrayBatch = 32

// touchArrays reads from each array, in a loop whose cache misses overlap.
func touchArrays(arrays []arrayTerm) (sum uint16) {
	for i := range arrays {
		lows := arrays[i].lows
		sum += lows[0] + lows[len(lows)/2] + lows[len(lows)-1]
	}
	return sum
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

// count adds an array to the counters, none of which is above seen, and returns seen with their new values.
func (w *worker) count(array arrayTerm, seen uint8) uint8 {
	counters, lows := w.zeroCounters(), array.lows
	if seen <= math.MaxUint8-array.weight {
		return seen | countAll(counters, lows, array.weight)
	}
	for {
		n, values := countUntilOverflow(counters, lows, array.weight)
		if seen |= values; n == len(lows) {
			return seen
		}
		w.carryOut(lows[n])
		lows = lows[n+1:]
	}
}

// countAll is for counters that cannot wrap.
func countAll(counters *simd.Counters, lows []uint16, weight uint8) (seen uint8) {
	_ = counters[0]
	for ; len(lows) >= 4; lows = lows[4:] {
		i, j, k, l := lows[0], lows[1], lows[2], lows[3]
		a, b, c, d := counters[i]+weight, counters[j]+weight, counters[k]+weight, counters[l]+weight
		counters[i], counters[j], counters[k], counters[l] = a, b, c, d
		seen |= a | b | c | d
	}
	for _, low := range lows {
		counters[low] += weight
		seen |= counters[low]
	}
	return seen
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
