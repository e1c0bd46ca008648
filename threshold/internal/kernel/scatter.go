package kernel

import (
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

// scatter adds packed words to bit-sliced counts. It adds to one plane at a
// time and lists the carries for the next.
type scatter struct {
	isa    simd.ISA
	pool   *planePool
	window simd.Window

	// counts are zero between sums. Bit b of used says that counts[b] may not be.
	used   uint64
	counts [maxLevels]*simd.Plane

	carryTo int
	carries simd.Carries // waiting to be added at level carryTo
}

func (s *scatter) plane(level int) *simd.Plane {
	if s.counts[level] == nil {
		s.counts[level] = s.pool.get()
		clear(s.counts[level][:])
	}
	s.used |= 1 << (level & 63)
	return s.counts[level]
}

// add adds the listed words of some bodies or, given a selection, only those.
func (s *scatter) add(bodies []idset.Body, level int, only *simd.Selection) {
	s.carryInto(level + 1)
	for plane := s.plane(level); ; s.carry() {
		if only == nil {
			bodies = bodies[s.isa.AddPacked(plane, bodies, &s.carries):]
		} else {
			bodies = bodies[s.isa.AddSelected(plane, bodies, only, &s.carries):]
		}
		if len(bodies) == 0 {
			return
		}
	}
}

func (s *scatter) addWord(word uint16, bits uint64, level int) {
	if s.carryInto(level + 1); s.carries.Len() == simd.MaxCarries {
		s.carry()
	}
	s.carries.AddWord(s.plane(level), word, bits)
}

// carryInto makes the list of carries that of a level.
func (s *scatter) carryInto(level int) {
	if level != s.carryTo {
		s.carry()
		s.carryTo = level
	}
}

// carry adds the waiting carries, and theirs in turn.
func (s *scatter) carry() {
	for level := s.carryTo; s.carries.Len() > 0; level++ {
		s.isa.AddCarries(s.plane(level), &s.carries)
	}
}

// handTo lends the counts to an adder, until end.
func (s *scatter) handTo(a *adder) {
	s.carry()
	for level := range eachBit(s.used) {
		a.add(summand{plane: s.counts[level], level: level})
	}
}

// end zeroes the counts for the next sum.
func (s *scatter) end() {
	for level := range eachBit(s.used) {
		s.isa.Wipe(s.window.Of(s.counts[level]))
	}
	s.used = 0
}
