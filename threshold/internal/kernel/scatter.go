package kernel

import (
	"math/bits"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

// scatter adds arrays and runs to bit-sliced counts. It adds to one plane at a
// time and lists the carries for the next, so no branch depends on the data.
type scatter struct {
	isa    simd.ISA
	pool   *planePool
	window window

	// summands are the planes in use, whose weighted sum is all that was added.
	summands []summand
	// counts are zero between chunks. Bit b of used says that counts[b] is a summand.
	counts [simd.MaxBits]*simd.Plane
	used   uint64

	// marks covers every word of counts that has a bit at level floor or above.
	marks simd.Summary
	floor int

	carries [carrySlots]piece
	pending int // the carries that wait to be added at level carryTo
	carryTo int

	bulk
}

type summand struct {
	plane  *simd.Plane
	level  int
	pooled bool
}

// piece is some bits of one word.
type piece struct {
	bits uint64
	word uint
}

const (
	unmarked   = simd.MaxBits // as a floor, above every level
	carrySlots = 1024
	// maxCarries is the most that one container leaves: an array one for each id, runs two each.
	maxCarries = max(idset.MaxArrayLen, 2*idset.MaxRuns)
)

func (s *scatter) begin(w window) { s.window, s.floor = w, unmarked }

// markFrom starts to mark the words that reach a level. Nothing was added yet.
func (s *scatter) markFrom(level int) { s.floor, s.marks = level, simd.Summary{} }

func (s *scatter) stopMarking() { s.floor = unmarked }

func (s *scatter) marking() bool { return s.floor != unmarked }

func (s *scatter) plane(level int) *simd.Plane {
	if s.used>>level&1 == 0 {
		if s.counts[level] == nil {
			s.counts[level] = new(simd.Plane)
		}
		s.used |= 1 << level
		s.summands = append(s.summands, summand{plane: s.counts[level], level: level})
	}
	return s.counts[level]
}

// add adds an array or runs. The summands are incomplete until settle.
func (s *scatter) add(c *idset.Chunk, weight uint16) {
	if s.counting && c.Kind == idset.Array {
		s.count(c.Array(), uint8(weight))
		weight &^= 0xff
	}
	for ; weight != 0; weight &= weight - 1 {
		level := bits.TrailingZeros16(weight)
		s.expectCarries(level + 1)
		if c.Kind == idset.Array {
			s.pending = addLows(s.plane(level), c.Array(), &s.carries, s.pending)
		} else {
			s.addRuns(c.Runs(), level)
		}
		if level >= s.floor {
			s.markChunk(c)
		}
	}
}

// expectCarries makes room for a container's carries into a level.
func (s *scatter) expectCarries(level int) {
	if level != s.carryTo || s.pending > carrySlots-maxCarries-1 {
		s.carry()
		s.carryTo = level
	}
}

func addLows(plane *simd.Plane, lows []uint16, carries *[carrySlots]piece, n int) int {
	for _, low := range lows {
		n = addPiece(plane, piece{1 << (low % 64), uint(low / 64)}, carries, n)
	}
	return n
}

// addPiece writes its carry as the nth, and counts it only if there is one.
func addPiece(plane *simd.Plane, p piece, carries *[carrySlots]piece, n int) int {
	old := plane[p.word%simd.Words]
	plane[p.word%simd.Words] = old ^ p.bits
	p.bits &= old
	carries[n&(carrySlots-1)] = p
	if p.bits != 0 {
		n++
	}
	return n
}

// addRuns adds the words at the ends of each run, and leaves those between for settle.
func (s *scatter) addRuns(runs []idset.Run, level int) {
	plane, carries, n := s.plane(level), &s.carries, s.pending
	for _, r := range runs {
		first, last := uint(r.First/64), uint(r.Last/64)
		head, tail := ^uint64(0)<<(r.First%64), ^uint64(0)>>(63-r.Last%64)
		if first == last {
			n = addPiece(plane, piece{head & tail, first}, carries, n)
			continue
		}
		n = addPiece(plane, piece{head, first}, carries, n)
		n = addPiece(plane, piece{tail, last}, carries, n)
		if last-first > 1 {
			s.stretches = append(s.stretches, stretch{uint16(first + 1), uint16(last), uint8(level)})
		}
	}
	s.pending = n
}

// carry adds the pending carries, and theirs in turn.
func (s *scatter) carry() {
	for level := s.carryTo; s.pending > 0; level++ {
		plane, pieces, n := s.plane(level), s.carries[:s.pending], 0
		if level == s.floor {
			for _, p := range pieces {
				s.mark(p.word)
			}
		}
		for _, p := range pieces {
			n = addPiece(plane, p, &s.carries, n)
		}
		s.pending = n
	}
}

// addLate adds one piece at any level, outside a container's loop.
func (s *scatter) addLate(p piece, level int) {
	s.expectCarries(level + 1)
	s.pending = addPiece(s.plane(level), p, &s.carries, s.pending)
	if level >= s.floor {
		s.mark(p.word)
	}
}

func (s *scatter) mark(word uint) { s.marks[word%simd.Words/64] |= 1 << (word % 64) }

func (s *scatter) markChunk(c *idset.Chunk) {
	for _, low := range c.Array() {
		s.mark(uint(low / 64))
	}
	for _, r := range c.Runs() {
		s.mark(uint(r.First / 64))
		s.mark(uint(r.Last / 64))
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
	few := s.marking() && s.isa.Count(s.marks[:]) < s.window.words()/16
	for _, summand := range s.summands {
		switch {
		case summand.pooled:
			s.pool.put(summand.plane)
		case few && summand.level >= s.floor:
			for word := range simd.Marked(&s.marks) {
				summand.plane[word] = 0
			}
		default:
			clear(summand.plane[s.window.from:s.window.to])
		}
	}
	s.summands, s.used = s.summands[:0], 0
}
