package kernel

import (
	"math/bits"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

// scatter adds arrays and runs to bit-sliced counts. It adds to one plane at a
// time and lists the carries for the next.
type scatter struct {
	isa    simd.ISA
	pool   *planePool
	window simd.Window

	// summands are the planes in use, whose weighted sum is all that was added.
	summands []summand
	// counts are zero between chunks. Bit b of used says that counts[b] is a summand.
	counts [maxLevels]*simd.Plane
	used   uint64

	// marks covers every word of counts that has a bit at level floor or above.
	marks simd.Summary
	floor int

	carries simd.Carries // waiting to be added at level carryTo
	carryTo int

	bulk
}

// summand is a plane of weight 2^level.
type summand struct {
	plane  *simd.Plane
	level  int
	pooled bool
}

const (
	unmarked = maxLevels // as a floor, above every level
	// maxCarries is the most that one container leaves: an array one for each id, runs two each.
	maxCarries = max(idset.MaxArrayLen, 2*idset.MaxRuns)
)

func (s *scatter) begin(w simd.Window) { s.window, s.floor = w, unmarked }

// markFrom starts to mark the words that reach a level. Nothing was added yet.
func (s *scatter) markFrom(level int) { s.floor, s.marks = level, simd.Summary{} }

func (s *scatter) stopMarking() { s.floor = unmarked }

func (s *scatter) marking() bool { return s.floor != unmarked }

func (s *scatter) plane(level int) *simd.Plane {
	if s.used>>(level&63)&1 == 0 {
		s.use(level)
	}
	return s.counts[level]
}

func (s *scatter) use(level int) {
	if s.counts[level] == nil {
		s.counts[level] = s.pool.get()
		clear(s.counts[level][:])
	}
	s.used |= 1 << level
	s.summands = append(s.summands, summand{plane: s.counts[level], level: level})
}

// add adds an array or runs. The summands are incomplete until settle.
func (s *scatter) add(c *idset.Chunk, weight uint16) {
	lows := c.Array()
	if ends := [...]uint16{c.First, c.Last}; lows != nil && len(lows) <= len(ends) {
		lows = ends[:len(lows)] // spares a cache miss
	}
	if s.counting && lows != nil {
		s.count(lows, uint8(weight))
		weight &^= 0xff
	}
	for ; weight != 0; weight &= weight - 1 {
		level := bits.TrailingZeros16(weight)
		s.expectCarries(level + 1)
		if lows != nil {
			s.isa.AddPositions(s.plane(level), lows, &s.carries)
		} else if simd.AddRunEnds(s.isa, s.plane(level), c.Runs(), &s.carries) {
			s.addStretches(c.Runs(), level)
		}
		if level >= s.floor {
			markWords(s.isa, &s.marks, c)
		}
	}
}

// expectCarries makes room for a container's carries into a level.
func (s *scatter) expectCarries(level int) {
	if level != s.carryTo || s.carries.Room() < maxCarries {
		s.carry()
		s.carryTo = level
	}
}

// carry adds the waiting carries, and theirs in turn.
func (s *scatter) carry() {
	for level := s.carryTo; s.carries.N > 0; level++ {
		if level == s.floor {
			for _, word := range s.carries.Words[:s.carries.N] {
				s.marks.Mark(uint(word))
			}
		}
		s.carries.AddTo(s.plane(level))
	}
}

func (s *scatter) addWord(word uint16, bits uint64, level int) {
	s.expectCarries(level + 1)
	s.carries.AddWord(s.plane(level), word, bits)
	if level >= s.floor {
		s.marks.Mark(uint(word))
	}
}

// settle completes the summands. More may be added afterwards.
func (s *scatter) settle() {
	s.settleStretches()
	s.settleCounters()
	s.carry()
}

// end zeroes the counts for the next chunk.
func (s *scatter) end() {
	few := s.marking() && s.marks.Len() < s.window.Len()/16
	for _, summand := range s.summands {
		switch {
		case summand.pooled:
			s.pool.put(summand.plane)
		case few && summand.level >= s.floor:
			for word := range s.marks.All() {
				summand.plane[word] = 0
			}
		default:
			clear(s.window.Of(summand.plane))
		}
	}
	s.summands, s.used = s.summands[:0], 0
}
