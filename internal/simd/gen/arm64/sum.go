package main

import "fmt"

// prefetchBytes is how far ahead a step asks for its inputs, which are more streams than hardware follows.
const prefetchBytes = 128

// lanes is the vectors in a step: 64 bytes of each input.
const lanes = 4

// temps is the number of vector registers for inputs and carries. The counters take the rest.
const temps = 2 * lanes

const minWidth, maxWidth = 2, 6

// summer writes the loop for counters of one width.
type summer struct {
	pass
	width         int
	sum, overflow register // overflow points to this step's part of that plane
}

func (a *assembler) sum() {
	a.begin("sum", 40)
	sum, start, from, to := a.param("s", 0), a.param("start", 8), a.param("from", 16), a.param("to", 24)
	wanted, total := a.fetch(sum.at("Sum_Width")), a.fetch("ZR")
	for width := minWidth; width <= maxWidth; width++ {
		a.ifEqual(wanted, width, func() {
			a.overWindow(from, to, lanes, func(p pass) {
				s := summer{p, width, sum, p.locate(sum.at("Sum_Overflow"))}
				s.start(start)
				s.borrowing(s.addInputs)
				s.finish(total)
			})
			a.result(total, 32)
		})
	}
	a.emit("RET")
}

// bit returns where the lanes keep one bit of their counters. Above the top bit is the overflow.
func (s summer) bit(level int) vectors { return consecutive(temps+level*lanes, lanes) }

// spilled reports whether the overflow stays in its plane, since no registers are left for it.
func (s summer) spilled() bool { return temps+(s.width+1)*lanes > vectorRegisters }

func (s summer) start(masks register) {
	for level := range s.width {
		bit := s.bit(level)
		s.emit("FMOVD", masks.at(8*level), fmt.Sprintf("F%d", int(bit[0])))
		for lane := lanes - 1; lane >= 0; lane-- {
			s.emit("VDUP", bit[0].as("D[0]"), bit[lane].as("D2"))
		}
	}
	if s.spilled() {
		zeros := consecutive(0, lanes)
		s.zero(zeros)
		s.emit("VST1", zeros, s.overflow.at(""))
	} else {
		s.zero(s.bit(s.width))
	}
}

// fullAdd adds x and y to sum, and leaves the carry in y. It overwrites x.
func (s summer) fullAdd(sum, x, y vectors) {
	s.apply("VEOR", y, x)
	for i := range sum {
		s.emit("VBIT", x[i], sum[i], y[i]) // where x and y differ, the carry is the old sum
	}
	s.apply("VEOR", x, sum)
}

// carryInto adds a carry to one bit of the lanes from the first given on, and leaves its own carry in next.
func (s summer) carryInto(level, firstLane int, carry, next vectors) {
	bit := s.bit(level)[firstLane:][:len(carry)]
	switch {
	case level < s.width:
		for i := range bit {
			s.emit("VAND", carry[i], bit[i], next[i])
		}
		s.apply("VEOR", carry, bit)
	case s.spilled():
		for i := 0; i < len(carry); i += 2 {
			inPlane := s.overflow.at((firstLane + i) * vectorBytes)
			s.emit("FLDPQ", inPlane, next[i:].pair())
			s.apply("VORR", carry[i:], next[i:i+2])
			s.emit("FSTPQ", next[i:].pair(), inPlane)
		}
	default:
		s.apply("VORR", carry, bit)
	}
}

// addInputs takes the ones by eight, by four and by two. The last joins the other addends.
func (s summer) addInputs() {
	ones, left := s.fetch(s.sum.at("Sum_Ones")), s.fetch(s.sum.at("(Sum_Ones+8)"))
	s.emit("SUBS", imm(8), left)
	s.skip("BLO", func() {
		s.repeat("BHS", func() {
			s.addOnes(ones, 3)
			s.emit("SUBS", imm(8), left)
		})
	})
	for _, level := range []int{2, 1} {
		s.skip("TBZ", func() { s.addOnes(ones, level) }, imm(level), left)
	}
	s.addSingles(ones, left)
}

// addOnes adds 2^level planes, and moves past them. The temps suffice for two lanes at a time.
func (s summer) addOnes(ones register, level int) {
	var planes []register
	for len(planes) < 1<<level {
		first, second := s.newRegister(), s.newRegister()
		s.emit("LDP.P", ones.at(16), fmt.Sprintf("(%v, %v)", first, second))
		planes = append(planes, first, second)
	}
	for _, plane := range planes {
		s.emit("ADD", s.offset, plane)
		s.emit("PRFM", plane.at(prefetchBytes), "PLDL1KEEP")
	}
	for lane := 0; lane < lanes; lane += 2 {
		s.tree(lane, planes, level, 0)
		carry, next := tempPair(0), tempPair(1)
		for at := min(level, s.width); at <= s.width; at++ {
			s.carryInto(at, lane, carry, next)
			carry, next = next, carry
		}
	}
}

func tempPair(i int) vectors { return consecutive(2*i, 2) }

// tree adds two lanes of 2^level planes to the bits below that level, and leaves their carry in the given pair of temps.
func (s summer) tree(lane int, planes []register, level, temp int) {
	carry, other := tempPair(temp), tempPair(temp+1)
	if level == 0 {
		s.emit("FLDPQ", planes[0].at(lane*vectorBytes), carry.pair())
		return
	}
	s.tree(lane, planes[:len(planes)/2], level-1, temp)
	s.tree(lane, planes[len(planes)/2:], level-1, temp+1)
	if level > s.width {
		s.apply("VORR", other, carry)
	} else {
		s.fullAdd(s.bit(level - 1)[lane:lane+2], other, carry)
	}
}

// carryAt returns the temps that hold the carry into a level. Each adder moves it to the other half of them.
func carryAt(level int) vectors { return consecutive(level%2*lanes, lanes) }

// addSingles has one chain of adders, which each addend enters at its level. The next
// addend shares its trip if that is of a level further on. The list ends with a negative level.
func (s summer) addSingles(ones, left register) {
	addend := s.fetch(s.sum.at("Sum_Others"))
	nextLevel := s.fetch(addend.at("Addend_Level"))
	takeAddend := func(dst vectors) {
		const addendBytes = 16
		s.loadPlane(addend.at("Addend_Plane"), dst)
		s.emit("ADD", imm(addendBytes), addend)
		s.emit("MOVD", addend.at("Addend_Level"), nextLevel)
	}
	entries := make([]string, s.width+1)
	for level := range entries {
		entries[level] = s.newLabel("level")
	}
	next, done := s.newLabel("next"), s.newLabel("done")

	s.emit("TBZ", imm(0), left, next)
	s.loadPlane(ones.at(0), carryAt(0))
	for level, entry := range entries {
		s.label(entry)
		if level > 0 && level < s.width {
			s.ifEqual(nextLevel, level, func() {
				takeAddend(carryAt(level + 1))
				s.fullAdd(s.bit(level), carryAt(level), carryAt(level+1))
				s.emit("B", entries[level+1])
			})
		}
		s.carryInto(level, 0, carryAt(level), carryAt(level+1))
	}

	s.label(next)
	s.emit("TBNZ", imm(63), nextLevel, done)
	for level, entry := range entries[:s.width] {
		s.ifEqual(nextLevel, level, func() {
			takeAddend(carryAt(level))
			s.emit("B", entry)
		})
	}
	takeAddend(carryAt(s.width))
	s.emit("B", entries[s.width])
	s.label(done)
}

// loadPlane reads this step of the plane that src points to.
func (s summer) loadPlane(src string, dst vectors) {
	s.borrowing(func() { s.emit("VLD1", s.locate(src).at(""), dst) })
}

// finish stores the step's counters, and adds those that overflowed to total.
func (s summer) finish(total register) {
	wanted := s.fetch(s.sum.at("(Sum_Bits+8)"))
	s.skip("CBZ", func() {
		planes := s.fetch(s.sum.at("Sum_Bits"))
		for level := range s.width {
			s.emit("VST1", s.bit(level), s.locate(planes.at(8*level)).at(""))
		}
	}, wanted)
	overflow := s.bit(s.width)
	if s.spilled() {
		overflow = consecutive(0, lanes)
		s.emit("VLD1", s.overflow.at(""), overflow)
	} else {
		s.emit("VST1", overflow, s.overflow.at(""))
	}
	s.addBitCount(overflow, total)
}
