package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// prefetchBytes is how far ahead a step asks for its inputs: the hardware's prefetcher follows too few streams.
const prefetchBytes = 128

// temps is the number of vector registers that the lanes share. The counters take the rest.
const temps = 4

// lanes is the vectors in a step: with AVX2, one cache line of each input.
const lanes = 2

const minWidth, maxWidth = 2, 6

// summer writes the loop for counters of one width.
type summer struct {
	pass
	width         int
	sum, overflow reg.Register
}

// paired reports whether to use pairTree, which takes a fifth temporary register, and which AVX-512 has no need of.
func (s summer) paired() bool { return !s.wide() && s.width < maxWidth }

func (a *assembler) sum() {
	a.begin("sum", "func(s *struct{}, start *[6]uint64, from, to int) int")
	for width := minWidth; width <= maxWidth; width++ {
		sum := a.param("s")
		a.CMPQ(field(sum, "Sum_Width"), imm(width))
		a.skip(a.JNE, func() {
			overflow, counter := a.fetch(field(sum, "Sum_Overflow")), a.newPopcounter()
			a.overWindow(a.param("from"), a.param("to"), lanes, func(p pass) {
				s := summer{p, width, sum, overflow}
				s.start()
				s.addInputs()
				s.store(counter)
			})
			counter.finish()
		})
	}
	a.RET()
}

// bit returns where a lane keeps one bit of its counters. Above the top
// bit is the overflow, which stays in its plane if no registers are left.
func (s summer) bit(lane, level int) op {
	first := temps
	if s.paired() {
		first++
	}
	if first+(level+1)*lanes > len(ymm) {
		return s.in(s.overflow, lane)
	}
	return s.vec(first + level*lanes + lane)
}

func (s summer) start() {
	start := s.param("start")
	for lane := range lanes {
		for level := range s.width {
			s.VPBROADCASTQ(mem{Base: start, Disp: 8 * level}, s.bit(lane, level))
		}
		if overflow := s.bit(lane, s.width); operand.IsMem(overflow) {
			s.zero(s.vec(0))
			s.move(s.vec(0), overflow)
		} else {
			s.zero(overflow)
		}
	}
}

// addInputs takes the ones by eight, by four and by two. The last joins the other addends.
func (s summer) addInputs() {
	ones, left := s.fetch(field(s.sum, "Sum_Ones")), s.fetch(field(s.sum, "Sum_Ones").Offset(8))
	s.SUBQ(imm(8), left)
	s.skip(s.JB, func() {
		s.repeat(s.JAE, func() {
			s.addOnes(ones, 3)
			s.SUBQ(imm(8), left)
		})
	})
	for _, level := range []int{2, 1} {
		s.TESTQ(imm(1<<level), left)
		s.skip(s.JE, func() { s.addOnes(ones, level) })
	}
	s.addSingles(ones, left)
}

// addOnes adds 2^level planes, and moves past them.
func (s summer) addOnes(ones reg.Register, level int) {
	planes := make([]reg.Register, 1<<level)
	for i := range planes {
		planes[i] = s.fetch(mem{Base: ones, Disp: 8 * i})
		for line := 0; line < lanes*s.size; line += 64 {
			s.PREFETCHT0(s.in(planes[i], 0).Offset(prefetchBytes + line))
		}
	}
	s.ADDQ(imm(8<<level), ones)
	for lane := range lanes {
		if s.paired() && level > 1 {
			s.pairTree(lane, planes, level)
		} else {
			s.tree(lane, planes, level, 0)
		}
		for at := min(level, s.width); at <= s.width; at++ {
			s.carryInto(lane, at, s.vec(0))
		}
	}
}

// tree adds 2^level planes to the bits below that level, and leaves their carry in the given temp.
func (s summer) tree(lane int, planes []reg.Register, level, temp int) {
	carry, other := s.vec(temp), s.vec(temp+1)
	if level == 1 {
		s.move(s.in(planes[0], lane), carry)
		s.fullAdd(s.bit(lane, 0), carry, s.in(planes[1], lane), other)
		return
	}
	s.tree(lane, planes[:len(planes)/2], level-1, temp)
	s.tree(lane, planes[len(planes)/2:], level-1, temp+1)
	if level > s.width {
		s.or(other, carry, carry)
	} else {
		s.fullAdd(s.bit(lane, level-1), carry, other, other)
	}
}

// pairTree is tree, into temp 0, with fewer operations. It keeps two bits of one weight as the
// first and their XOR, which a full adder needs anyway and two adders in a row yield cheaply.
func (s summer) pairTree(lane int, planes []reg.Register, level int) {
	addFour := func(planes []reg.Register, first, differ op) {
		temp, ones := s.vec(4), s.bit(lane, 0)
		s.move(s.in(planes[0], lane), differ)
		s.xor(s.in(planes[1], lane), differ, temp)
		s.addFirstPair(ones, differ, temp)
		s.move(s.in(planes[2], lane), first)
		s.xor(s.in(planes[3], lane), first, temp)
		s.addSecondPair(ones, first, temp, differ)
	}
	first, differ := s.vec(0), s.vec(1)
	if level == 2 {
		addFour(planes, first, differ)
	} else {
		addFour(planes, s.vec(2), s.vec(3))
		s.addFirstPair(s.bit(lane, 1), s.vec(2), s.vec(3))
		addFour(planes[4:], first, differ)
		s.addSecondPair(s.bit(lane, 1), first, differ, s.vec(2))
		differ = s.vec(2)
	}
	if level > s.width {
		s.or(differ, first, first)
		return
	}
	top := s.bit(lane, level-1)
	s.addFirstPair(top, first, differ)
	s.xor(top, first, first)
}

// addFirstPair adds a pair to sum, and leaves in first its carry XOR the new sum.
func (s summer) addFirstPair(sum, first, differ op) {
	s.xor(sum, first, first)
	s.or(differ, first, first)
	s.xor(differ, sum, sum)
}

// addSecondPair adds a pair to sum, and leaves its carry in first. It turns what addFirstPair left into the XOR of both carries.
func (s summer) addSecondPair(sum, first, differ, left op) {
	s.xor(sum, first, first)
	s.andNot(first, differ, first)
	s.xor(first, left, left)
	s.xor(sum, first, first)
	s.xor(differ, sum, sum)
}

// carryInto is a half adder that leaves its own carry in place of the one that it takes.
func (s summer) carryInto(lane, level int, carry op) {
	switch bit := s.bit(lane, level); {
	case level < s.width:
		s.xor(carry, bit, bit)
		s.andNot(carry, bit, carry)
	case operand.IsMem(bit):
		s.or(bit, carry, carry)
		s.move(carry, bit)
	default:
		s.or(carry, bit, bit)
	}
}

// addSingles has one chain of adders, which each addend enters at its level. The next
// addend shares its trip if that is of a level further on. The list ends with a negative level.
func (s summer) addSingles(ones, left reg.Register) {
	addend := s.fetch(field(s.sum, "Sum_Others"))
	entries := make([]operand.LabelRef, s.width+1)
	for level := range entries {
		entries[level] = s.newLabel("level")
	}
	next, done := s.newLabel("next"), s.newLabel("done")
	s.TESTQ(imm(1), left)
	s.JE(next)
	s.loadCarries(s.fetch(mem{Base: ones}))
	for level, entry := range entries {
		if s.Label(string(entry)); level > 0 && level < s.width {
			s.CMPQ(field(addend, "Addend_Level"), imm(level))
			s.skip(s.JNE, func() {
				plane := s.takeAddend(addend)
				for lane := range lanes {
					s.fullAdd(s.bit(lane, level), s.vec(lane), s.in(plane, lane), s.vec(lanes+lane))
				}
				s.JMP(entries[level+1])
			})
		}
		for lane := range lanes {
			s.carryInto(lane, level, s.vec(lane))
		}
	}
	s.Label(string(next))
	level := s.fetch(field(addend, "Addend_Level"))
	s.TESTQ(level, level)
	s.JS(done)
	s.loadCarries(s.takeAddend(addend))
	for at, entry := range entries[:s.width] {
		s.CMPQ(level, imm(at))
		s.JE(entry)
	}
	s.JMP(entries[s.width])
	s.Label(string(done))
}

func (s summer) takeAddend(addend reg.Register) (plane reg.Register) {
	const addendBytes = 16
	plane = s.fetch(field(addend, "Addend_Plane"))
	s.ADDQ(imm(addendBytes), addend)
	return plane
}

func (s summer) loadCarries(plane reg.Register) {
	for lane := range lanes {
		s.move(s.in(plane, lane), s.vec(lane))
	}
}

func (s summer) store(counter popcounter) {
	seen, storeBits, done := s.vec(0), s.newLabel("bits"), s.newLabel("done")
	for lane := range lanes {
		if overflow := s.bit(lane, s.width); !operand.IsMem(overflow) {
			s.move(overflow, s.in(s.overflow, lane))
		}
	}
	s.move(s.bit(0, s.width), seen)
	s.or(s.bit(1, s.width), seen, seen)
	s.testZero(seen) // a selective query has mostly nothing to count
	s.skip(s.JE, func() {
		for lane := range lanes {
			counter.add(s.in(s.overflow, lane))
		}
		s.JMP(storeBits)
	})
	s.CMPB(field(s.sum, "Sum_OnlyOverflowed"), operand.U8(0))
	s.JNE(done)
	s.Label(string(storeBits))
	s.storeBits()
	s.Label(string(done))
}

func (s summer) storeBits() {
	s.CMPQ(field(s.sum, "Sum_Bits").Offset(8), imm(0))
	s.skip(s.JE, func() {
		planes := s.fetch(field(s.sum, "Sum_Bits"))
		for level := range s.width {
			plane := s.fetch(mem{Base: planes, Disp: 8 * level})
			for lane := range lanes {
				s.move(s.bit(lane, level), s.in(plane, lane))
			}
		}
	})
}
