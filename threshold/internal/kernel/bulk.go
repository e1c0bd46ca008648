package kernel

import (
	"math/bits"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

// bulk is a scatter's two ways to take heavy input. Each has a fixed cost for
// turning ordinary numbers into planes, and leaves no marks.
type bulk struct {
	// stretches are the whole words inside runs. Many are summed as differences from word to word.
	stretches []stretch
	heights   [simd.Words + 1]uint64

	// While counting, arrays go to a byte for each id. seen is the OR of every value that a byte took.
	counting bool
	counters *simd.Counters
	seen     uint8
}

type stretch struct {
	from, to uint16
	level    uint8
}

// expect chooses whether to count so many ids of arrays in bytes.
func (s *scatter) expect(arrayIDs int) {
	perWord := 4
	if s.isa == simd.Go {
		perWord = 16
	}
	if s.counting = arrayIDs > perWord*s.window.Len(); s.counting {
		s.stopMarking()
		if s.counters == nil {
			s.counters = new(simd.Counters)
		}
	}
}

func (s *scatter) count(lows []uint16, weight uint8) {
	for len(lows) > 0 && weight != 0 {
		n, seen := countUntilOverflow(s.counters, lows, weight)
		if s.seen |= seen; n == len(lows) {
			return
		}
		s.addWord(lows[n]/64, 1<<(lows[n]%64), 8)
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

func (s *scatter) settleCounters() {
	if s.seen == 0 {
		return
	}
	var buffer [8]*simd.Plane
	planes := buffer[:bits.Len8(s.seen)]
	for level := range planes {
		planes[level] = s.pooledPlane(level)
	}
	s.isa.Slice(planes, s.counters, s.window)
	s.seen = 0
}

func (s *scatter) addStretches(runs []idset.Run, level int) {
	n := len(s.stretches)
	stretches := slices.Grow(s.stretches, len(runs))[:n+len(runs)]
	for _, r := range runs {
		from, to := r.First/64+1, r.Last/64
		if stretches[n] = (stretch{from, to, uint8(level)}); from < to {
			n++
		}
	}
	s.stretches = stretches[:n]
}

func (s *scatter) settleStretches() {
	words := 0
	for _, st := range s.stretches {
		words += int(st.to - st.from)
	}
	if words > s.window.Len()/4 {
		s.sumStretches()
	} else {
		for _, st := range s.stretches {
			for word := st.from; word < st.to; word++ {
				s.addWord(word, ^uint64(0), int(st.level))
			}
		}
	}
	s.stretches = s.stretches[:0]
}

func (s *scatter) sumStretches() {
	s.stopMarking()
	for _, st := range s.stretches {
		s.heights[st.from] += 1 << st.level
		s.heights[st.to] -= 1 << st.level
	}
	heights := s.heights[s.window.From:s.window.To]
	var height, levels uint64
	for i, step := range heights {
		height += step
		heights[i], levels = height, levels|height
	}
	for ; levels != 0; levels &= levels - 1 {
		level := bits.TrailingZeros64(levels)
		s.isa.Spread(s.window.Of(s.pooledPlane(level)), heights, level)
	}
	clear(heights)
}

func (s *scatter) pooledPlane(level int) *simd.Plane {
	plane := s.pool.get()
	s.summands = append(s.summands, summand{plane, level, true})
	return plane
}
