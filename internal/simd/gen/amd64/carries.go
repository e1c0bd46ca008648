package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The layout around a simd.Packed.
const (
	summaryOffset = -128
	ranksOffset   = summaryOffset - 16
	bitsOffset    = 8
)

// toggler writes the scalar loops that add words to a plane and list their carries.
type toggler struct {
	*assembler
	plane, carries, n reg.Register
}

func (a *assembler) newToggler() toggler {
	t := toggler{assembler: a, plane: a.param("plane"), carries: a.param("c")}
	t.n = a.fetch(field(t.carries, "Carries_n"))
	return t
}

// add takes no branch on a carry, since words often collide. It overwrites bits.
func (t toggler) add(word, bits reg.GPVirtual) {
	inPlane := mem{Base: t.plane, Index: word, Scale: 8}
	sum := t.fetch(inPlane)
	t.XORQ(bits, sum)
	t.MOVQ(sum, inPlane)
	t.ANDNQ(bits, sum, bits)
	t.MOVQ(bits, field(t.carries, "Carries_bits").Idx(t.n, 8))
	t.MOVW(word.As16(), field(t.carries, "Carries_words").Idx(t.n, 2))
	t.NEGQ(bits)
	t.ADCQ(operand.U8(0), t.n)
}

// addList adds one or more words, which start at bits, and whose places start at places.
func (t toggler) addList(bits, places mem, length reg.GPVirtual) {
	bitsEnd, placesEnd := t.GP64(), t.GP64()
	t.LEAQ(bits.Idx(length, 8), bitsEnd)
	t.LEAQ(places.Idx(length, 2), placesEnd)
	t.NEGQ(length)
	t.repeat(t.JNE, func() {
		word := t.GP64()
		t.MOVWQZX(mem{Base: placesEnd, Index: length, Scale: 2}, word)
		t.add(word, t.fetch(mem{Base: bitsEnd, Index: length, Scale: 8}))
		t.INCQ(length)
	})
}

func (a *assembler) addCarries() {
	a.begin("addCarries", "func(plane *[1024]uint64, c *struct{})")
	t := a.newToggler()
	length := a.fetch(t.n)
	a.XORQ(t.n, t.n)
	t.addList(field(t.carries, "Carries_bits"), field(t.carries, "Carries_words"), length)
	a.MOVQ(t.n, field(t.carries, "Carries_n"))
	a.RET()
}

// overInputs runs body on each input that the carries have room for, and stores their number as the result.
func (t toggler) overInputs(body func(packed, length reg.GPVirtual)) {
	const maxCarries = 1024
	input, end, full := t.base("inputs"), t.length("inputs"), t.newLabel("full")
	t.LEAQ(mem{Base: input, Index: end, Scale: 8}, end)
	t.each(input, end, 8, func() {
		packed, most := t.fetch(mem{Base: input}), t.GP64()
		length := t.fetch(field(packed, "Packed_n"))
		t.LEAQ(mem{Base: t.n, Index: length, Scale: 1}, most)
		t.CMPQ(most, imm(maxCarries))
		t.JA(full)
		t.prefetch(input, end)
		body(packed, length)
	})
	t.Label(string(full))
	t.MOVQ(t.n, field(t.carries, "Carries_n"))
	t.SUBQ(t.base("inputs"), input)
	t.SHRQ(operand.U8(3), input)
	t.Store(input, t.ReturnIndex(0))
}

// prefetch asks for the start of a later input, since each lies elsewhere in memory.
func (t toggler) prefetch(input, end reg.Register) {
	const inputsAhead, lines = 2, 3
	later := t.GP64()
	t.LEAQ(mem{Base: input, Disp: 8 * inputsAhead}, later)
	t.CMPQ(later, end)
	t.CMOVQCC(input, later)
	t.MOVQ(mem{Base: later}, later)
	for line := range lines {
		t.PREFETCHT0(mem{Base: later, Disp: 64 * line})
	}
}

func (a *assembler) addPacked() {
	a.begin("addPacked", "func(plane *[1024]uint64, inputs []*struct{}, c *struct{}) int")
	t := a.newToggler()
	t.overInputs(func(packed, length reg.GPVirtual) {
		places := a.GP64()
		a.LEAQ(mem{Base: packed, Index: length, Scale: 8, Disp: bitsOffset}, places)
		t.addList(mem{Base: packed, Disp: bitsOffset}, mem{Base: places}, length)
	})
	a.RET()
}

// addSelected finds the parts of a summary that have selected words with vectors, and the words by their rank.
func (a *assembler) addSelected() {
	a.begin("addSelected", "func(plane *[1024]uint64, inputs []*struct{}, s *struct{}, c *struct{}) int")
	t, selection := a.newToggler(), a.param("s")
	zero, marks := a.vec(0), field(selection, "Selection_marks")
	a.zero(zero)
	t.overInputs(func(packed, _ reg.GPVirtual) {
		summary, parts := mem{Base: packed, Disp: summaryOffset}, a.GP64()
		for i := range 4 {
			v, empty := a.vec(1), a.GP64()
			if i == 0 {
				empty = parts
			}
			a.move(marks.Offset(32*i), v)
			a.and(summary.Offset(32*i), v, v)
			a.VPCMPEQQ(zero, v, v)
			a.VMOVMSKPD(v, empty.As32())
			if i > 0 {
				a.SHLQ(operand.U8(4*i), empty)
				a.ORQ(empty, parts)
			}
		}
		a.XORQ(imm(0xffff), parts)
		a.skip(a.JE, func() {
			t.eachBit(parts, func(part reg.GPVirtual) {
				hits := a.fetch(summary.Idx(part, 8))
				a.ANDQ(marks.Idx(part, 8), hits)
				t.eachBit(hits, func(bit reg.GPVirtual) { t.addHit(packed, selection, part, bit) })
			})
		})
	})
	a.end()
}

func (t toggler) addHit(packed, selection reg.Register, part, bit reg.GPVirtual) {
	rank, word := t.GP64(), t.GP64()
	t.BZHIQ(bit, mem{Base: packed, Index: part, Scale: 8, Disp: summaryOffset}, rank)
	t.POPCNTQ(rank, rank)
	t.MOVBQZX(mem{Base: packed, Index: part, Scale: 1, Disp: ranksOffset}, word)
	t.ADDQ(word, rank)
	t.MOVQ(mem{Base: packed, Index: rank, Scale: 8, Disp: bitsOffset}, rank)
	t.IMUL3Q(operand.U8(64), part, word)
	t.ADDQ(bit, word)
	t.MOVWQZX(field(selection, "Selection_slots").Idx(word, 2), word)
	t.add(word, rank)
}

// eachBit runs body on each set bit of a register that is not zero, and leaves it zero.
func (t toggler) eachBit(bits reg.GPVirtual, body func(bit reg.GPVirtual)) {
	t.repeat(t.JNE, func() {
		bit := t.GP64()
		t.TZCNTQ(bits, bit)
		body(bit)
		t.BLSRQ(bits, bits)
	})
}
