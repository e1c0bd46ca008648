package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// toggler writes the scalar loops that add words to a plane and list their carries.
type toggler struct {
	*assembler
	plane, carries, n, one reg.Register
}

// overElements runs body on each element of a slice, then stores the number of carries.
func (a *assembler) overElements(slice string, size int, body func(t toggler, element mem)) {
	t := toggler{assembler: a, plane: a.param("plane"), carries: a.param("c"), one: a.fetch(imm(1))}
	t.n = a.fetch(field(t.carries, "Carries_N"))
	length, end := a.length(slice), a.base(slice)
	a.LEAQ(mem{Base: end, Index: length, Scale: uint8(size)}, end)
	a.NEGQ(length)
	a.skip(a.JE, func() {
		a.repeat(a.JNE, func() {
			body(t, mem{Base: end, Index: length, Scale: uint8(size)})
			a.INCQ(length)
		})
	})
	a.MOVQ(t.n, field(t.carries, "Carries_N"))
}

// split loads a position, and returns it with its word.
func (t toggler) split(position mem) (low, word reg.GPVirtual) {
	low = t.GP64()
	t.MOVWQZX(position, low)
	word = t.fetch(low)
	t.SHRQ(operand.U8(6), word)
	return low, word
}

func (t toggler) shifted(value, by op) reg.GPVirtual {
	result := t.GP64()
	t.SHLXQ(by, value, result)
	return result
}

// toggle leaves the carry in bits, and the zero flag set if there is none.
func (t toggler) toggle(word, bits reg.GPVirtual) {
	inPlane := mem{Base: t.plane, Index: word, Scale: 8}
	sum := t.fetch(inPlane)
	t.XORQ(bits, sum)
	t.MOVQ(sum, inPlane)
	t.ANDNQ(bits, sum, bits)
}

func (t toggler) list(word, bits reg.GPVirtual) {
	t.MOVQ(bits, field(t.carries, "Carries_Bits").Idx(t.n, 8))
	t.MOVW(word.As16(), field(t.carries, "Carries_Words").Idx(t.n, 2))
}

// add takes no branch. It overwrites bits.
func (t toggler) add(word, bits reg.GPVirtual) {
	t.toggle(word, bits)
	t.list(word, bits)
	t.NEGQ(bits)
	t.ADCQ(operand.U8(0), t.n)
}

// addPositions branches on a carry: single ids seldom collide, and many are counted in bytes instead.
func (a *assembler) addPositions() {
	a.begin("addPositions", "func(plane *[1024]uint64, positions []uint16, c *struct{})")
	var carrying func()
	a.overElements("positions", 2, func(t toggler, element mem) {
		low, word := t.split(element)
		bit, carry, back := t.shifted(t.one, low), a.newLabel("carry"), a.newLabel("back")
		t.toggle(word, bit)
		a.JNE(carry)
		a.Label(string(back))
		carrying = func() {
			a.Label(string(carry))
			t.list(word, bit)
			a.INCQ(t.n)
			a.JMP(back)
		}
	})
	a.RET()
	carrying()
}

// addRunEnds makes the bits from first to last as 2<<last - 1<<first.
func (a *assembler) addRunEnds() {
	a.begin("addRunEnds", "func(plane *[1024]uint64, runs []uint32, c *struct{}) bool")
	two, between := a.fetch(imm(2)), a.fetch(imm(0))
	var crossing func()
	a.overElements("runs", 4, func(t toggler, element mem) {
		first, firstWord := t.split(element)
		last, lastWord := t.split(element.Offset(2))
		start, bits := t.shifted(t.one, first), t.shifted(two, last)
		cross, back := a.newLabel("cross"), a.newLabel("back")
		a.CMPQ(firstWord, lastWord)
		a.JNE(cross)
		a.Label(string(back))
		a.SUBQ(start, bits)
		t.add(lastWord, bits)
		crossing = func() {
			a.Label(string(cross))
			a.NEGQ(start)
			t.add(firstWord, start)
			a.MOVQ(t.one, start)
			a.NOTQ(firstWord)
			a.ADDQ(lastWord, firstWord)
			a.ORQ(firstWord, between)
			a.JMP(back)
		}
	})
	a.TESTQ(between, between)
	a.returnNotZero()
	a.RET()
	crossing() // out of line, since most runs lie in one word
}
