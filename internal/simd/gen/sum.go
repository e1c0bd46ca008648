package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	// lanes is the vectors that a step takes from each input. Inputs compete for
	// the same cache sets, so a step must use up the whole line that it loads.
	lanes = 2
	temps = 4
	// spillSlots is simd.MaxBits and the widest count in registers.
	spillSlots = 56 + 6
)

// summer writes the routine behind simd.Sum. A step adds the inputs of each
// level to a count held in registers, one for each bit and lane. Between
// levels, the lowest bit is final: it is spilled, and the others move down.
type summer struct {
	*assembler
	bits    int
	args    reg.Register
	at      reg.GPVirtual // the byte offset in each plane
	input   reg.GPVirtual // the next element of Inputs
	left    reg.GPVirtual // the level's inputs still to add
	spill   reg.GPVirtual // the next free slot
	spills  mem           // holds the address of the first slot
	counter popcounter
}

func (a *assembler) sum(bits int) {
	a.begin(fmt.Sprint("sum", bits), "func(s *struct{}) int")
	s := &summer{assembler: a, bits: bits, args: a.param("s"), spills: a.AllocLocal(8)}
	end, first := a.AllocLocal(8), a.GP64()
	a.LEAQ(a.AllocLocal(spillSlots*s.step()+64).Offset(63), first)
	a.ANDQ(operand.I8(-64), first)
	a.MOVQ(first, s.spills)

	s.at = a.fetch(s.field("To"))
	a.SHLQ(operand.U8(3), s.at)
	a.MOVQ(s.at, end)
	a.MOVQ(s.field("From"), s.at)
	a.SHLQ(operand.U8(3), s.at)
	s.counter = a.newPopcounter()
	a.each(s.at, end, s.step(), func() {
		s.addLevels()
		a.CMPQ(s.field("Bits").Offset(8), imm(0))
		a.skip(a.JE, s.storeBits)
		a.CMPQ(s.field("Accepted"), imm(0))
		a.skip(a.JE, s.accept)
	})
	s.counter.finish()
}

func (s *summer) step() int          { return lanes * s.size }
func (s *summer) bit(i, lane int) op { return s.vec(temps + i*lanes + lane) }
func (s *summer) field(name string) mem {
	return mem{Symbol: operand.Symbol{Name: "Sum_" + name}, Base: s.args}
}
func (s *summer) slot(r op, lane int) mem { return mem{Base: r.(reg.Register), Disp: lane * s.size} }

func (s *summer) inPlane(plane reg.Register, lane int) mem {
	return mem{Base: plane, Index: s.at, Scale: 1, Disp: lane * s.size}
}

func (s *summer) addLevels() {
	s.input, s.spill, s.left = s.fetch(s.field("Inputs")), s.fetch(s.spills), s.GP64()
	level := s.fetch(s.field("Levels"))
	s.MOVBQZX(mem{Base: level}, s.left)
	s.CMPQ(s.left, imm(7))
	s.either(s.JAE, func() { s.zeroFrom(0) }, s.startWithSeven)

	top, done := s.newLabel("level"), s.newLabel("summed")
	s.Label(string(top))
	s.addLevel()
	s.INCQ(level)
	end := s.fetch(s.field("Levels"))
	s.ADDQ(s.field("Levels").Offset(8), end)
	s.CMPQ(level, end)
	s.JE(done)
	s.retireLowestBit()
	s.MOVBQZX(mem{Base: level}, s.left)
	s.JMP(top)
	s.Label(string(done))
}

func (s *summer) zeroFrom(bit int) {
	for i := bit; i < s.bits; i++ {
		for lane := range lanes {
			s.zero(s.bit(i, lane))
		}
	}
}

// take consumes n inputs, and calls add with their vectors in each lane.
func (s *summer) take(n int, add func(lane int, inputs []op)) {
	planes := make([]reg.Register, n)
	for i := range planes {
		planes[i] = s.fetch(mem{Base: s.input, Disp: 8 * i})
	}
	for lane := range lanes {
		inputs := make([]op, n)
		for i, plane := range planes {
			inputs[i] = s.inPlane(plane, lane)
		}
		add(lane, inputs)
	}
	s.ADDQ(imm(8*n), s.input)
}

// startWithSeven makes the three low bits from seven inputs, in half the work of adding them to zero.
func (s *summer) startWithSeven() {
	s.take(7, func(lane int, in []op) {
		ones, twos, fours := s.bit(0, lane), s.bit(1, lane), s.bit(2, lane)
		s.move(in[0], ones)
		for i, carry := range []op{twos, fours, s.vec(0)} {
			s.move(in[1+2*i], carry)
			s.fullAdd(ones, carry, in[2+2*i], s.vec(1))
		}
		s.fullAdd(twos, fours, s.vec(0), s.vec(0))
	})
	s.zeroFrom(3)
	s.SUBQ(imm(7), s.left)
}

func (s *summer) addLevel() {
	s.CMPQ(s.left, imm(8))
	s.skip(s.JB, func() {
		s.repeat(s.JAE, func() {
			s.addGroup(3)
			s.SUBQ(imm(8), s.left)
			s.CMPQ(s.left, imm(8))
		})
	})
	for depth := 2; depth >= 0; depth-- {
		s.TESTQ(imm(1<<depth), s.left)
		s.skip(s.JE, func() { s.addGroup(depth) })
	}
}

// addGroup adds 2^depth inputs by a tree of full adders, and ripples its one carry upward.
func (s *summer) addGroup(depth int) {
	s.take(1<<depth, func(lane int, inputs []op) {
		s.tree(lane, depth, inputs, 0)
		carry, next := s.vec(0), s.vec(1)
		for i := depth; i < s.bits; i++ {
			if i < s.bits-1 {
				s.and(carry, s.bit(i, lane), next)
			}
			s.xor(carry, s.bit(i, lane), s.bit(i, lane))
			carry, next = next, carry
		}
	})
}

// tree leaves a carry of weight 2^depth in the given temporary, and may overwrite those above it.
func (s *summer) tree(lane, depth int, inputs []op, temp int) {
	if depth == 0 {
		s.move(inputs[0], s.vec(temp))
		return
	}
	half := len(inputs) / 2
	s.tree(lane, depth-1, inputs[:half], temp)
	second := inputs[half]
	if depth > 1 {
		s.tree(lane, depth-1, inputs[half:], temp+1)
		second = s.vec(temp + 1)
	}
	s.fullAdd(s.bit(depth-1, lane), s.vec(temp), second, s.vec(temp+1))
}

func (s *summer) retireLowestBit() {
	for lane := range lanes {
		s.move(s.bit(0, lane), s.slot(s.spill, lane))
		for i := 1; i < s.bits; i++ {
			s.move(s.bit(i, lane), s.bit(i-1, lane))
		}
	}
	s.zeroFrom(s.bits - 1)
	s.ADDQ(imm(s.step()), s.spill)
}

// storeBits spills the rest of the count after its low bits, and copies them all out.
func (s *summer) storeBits() {
	for i := range s.bits {
		for lane := range lanes {
			s.move(s.bit(i, lane), s.slot(s.spill, i*lanes+lane))
		}
	}
	slot := s.fetch(s.spills)
	s.eachElement("Bits", func(element mem) {
		plane := s.fetch(element)
		for lane := range lanes {
			s.move(s.slot(slot, lane), s.vec(lane))
			s.move(s.vec(lane), s.inPlane(plane, lane))
		}
		s.ADDQ(imm(s.step()), slot)
	})
}

// eachElement loops over a field that is a slice of 8-byte elements.
func (s *summer) eachElement(name string, body func(element mem)) {
	cursor, end := s.fetch(s.field(name)), s.fetch(s.field(name).Offset(8))
	s.LEAQ(mem{Base: cursor, Index: end, Scale: 8}, end)
	s.each(cursor, end, 8, func() { body(mem{Base: cursor}) })
}

func (s *summer) accept() {
	s.CMPB(s.field("Odd"), operand.U8(0))
	s.either(s.JE, s.takeLowestBit, func() {
		for lane := range lanes {
			s.zero(s.vec(lane))
		}
		s.eachElement("Edges", s.toggleAtEdge)
	})
	out := s.fetch(s.field("Accepted"))
	for lane := range lanes {
		s.move(s.vec(lane), s.inPlane(out, lane))
	}
	for lane := range lanes {
		s.counter.add(s.inPlane(out, lane))
	}
}

func (s *summer) takeLowestBit() {
	first := s.fetch(s.spills)
	for lane := range lanes {
		s.move(s.bit(0, lane), s.slot(s.spill, lane))
		s.move(s.slot(first, lane), s.vec(lane))
	}
}

// toggleAtEdge flips the positions whose count is at least the edge. From the
// lowest bit up, that takes an AND where the edge has a one and an OR elsewhere.
func (s *summer) toggleAtEdge(element mem) {
	edge, slot := s.fetch(element), s.fetch(s.spills)
	reached := func(lane int) op { return s.vec(lanes + lane) }
	fold := func(mask int, bit func(lane int) op) {
		by := func(operation func(x, y, dst op)) func() {
			return func() {
				for lane := range lanes {
					operation(bit(lane), reached(lane), reached(lane))
				}
			}
		}
		s.TESTQ(imm(mask), edge)
		s.either(s.JE, by(s.and), by(s.or))
	}
	for lane := range lanes {
		s.allOnes(reached(lane))
	}
	s.each(slot, s.spill, s.step(), func() {
		fold(1, func(lane int) op { return s.slot(slot, lane) })
		s.SHRQ(operand.U8(1), edge)
	})
	for i := range s.bits {
		fold(1<<i, func(lane int) op { return s.bit(i, lane) })
	}
	for lane := range lanes {
		s.xor(reached(lane), s.vec(lane), s.vec(lane))
	}
}
