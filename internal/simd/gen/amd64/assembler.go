package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

type (
	op  = operand.Op
	mem = operand.Mem
)

// assembler hides what differs between the two instruction sets. Vector
// registers are assigned by hand, since the sums need all sixteen.
type assembler struct {
	*build.Context
	name   string
	size   int // of a vector, in bytes
	labels int
}

var (
	xmm = []op{reg.X0, reg.X1, reg.X2, reg.X3}
	ymm = []op{
		reg.Y0, reg.Y1, reg.Y2, reg.Y3, reg.Y4, reg.Y5, reg.Y6, reg.Y7,
		reg.Y8, reg.Y9, reg.Y10, reg.Y11, reg.Y12, reg.Y13, reg.Y14, reg.Y15,
	}
	zmm = []op{
		reg.Z0, reg.Z1, reg.Z2, reg.Z3, reg.Z4, reg.Z5, reg.Z6, reg.Z7,
		reg.Z8, reg.Z9, reg.Z10, reg.Z11, reg.Z12, reg.Z13, reg.Z14, reg.Z15,
	}
)

func (a *assembler) wide() bool { return a.size == 64 }

func (a *assembler) vec(i int) op {
	if a.wide() {
		return zmm[i]
	}
	return ymm[i]
}

func (a *assembler) begin(name, signature string) {
	a.Function(name + a.name)
	a.SignatureExpr(signature)
	a.labels = 0
}

func (a *assembler) end() {
	a.VZEROUPPER()
	a.RET()
}

func (a *assembler) param(name string) reg.Register { return a.Load(a.Param(name), a.GP64()) }
func (a *assembler) base(name string) reg.Register  { return a.Load(a.Param(name).Base(), a.GP64()) }
func (a *assembler) length(name string) reg.Register {
	return a.Load(a.Param(name).Len(), a.GP64())
}

// fetch returns a new register that holds src.
func (a *assembler) fetch(src op) reg.GPVirtual {
	r := a.GP64()
	a.MOVQ(src, r)
	return r
}

func imm(n int) op { return operand.U32(n) }

func (a *assembler) newLabel(name string) operand.LabelRef {
	a.labels++
	return operand.LabelRef(fmt.Sprintf("%s%d", name, a.labels))
}

// skip emits body after a jump over it.
func (a *assembler) skip(jump func(op), body func()) {
	after := a.newLabel("skip")
	jump(after)
	body()
	a.Label(string(after))
}

// repeat emits body, which ends by setting the flags, and a jump back to it.
func (a *assembler) repeat(jump func(op), body func()) {
	top := a.newLabel("loop")
	a.Label(string(top))
	body()
	jump(top)
}

// each runs body while cursor, moving by step, is below end.
func (a *assembler) each(cursor, end op, step int, body func()) {
	a.CMPQ(cursor, end)
	a.skip(a.JAE, func() {
		a.repeat(a.JB, func() {
			body()
			a.ADDQ(imm(step), cursor)
			a.CMPQ(cursor, end)
		})
	})
}

func (a *assembler) pick(narrow, wide func(...op), operands ...op) {
	if a.wide() {
		wide(operands...)
	} else {
		narrow(operands...)
	}
}

func three(f func(x, y, dst op)) func(...op) { return func(o ...op) { f(o[0], o[1], o[2]) } }

func (a *assembler) and(x, y, dst op) { a.pick(three(a.VPAND), a.VPANDQ, x, y, dst) }
func (a *assembler) or(x, y, dst op)  { a.pick(three(a.VPOR), a.VPORQ, x, y, dst) }
func (a *assembler) xor(x, y, dst op) { a.pick(three(a.VPXOR), a.VPXORQ, x, y, dst) }
func (a *assembler) zero(dst op)      { a.xor(dst, dst, dst) }

// andNot computes x &^ y.
func (a *assembler) andNot(x, y, dst op) { a.pick(three(a.VPANDN), a.VPANDNQ, x, y, dst) }

func (a *assembler) move(src, dst op) {
	if a.wide() {
		a.VMOVDQU64(src, dst)
	} else {
		a.VMOVDQU(src, dst)
	}
}

// testZero sets the zero flag if v has no bit set.
func (a *assembler) testZero(v op) {
	if a.wide() {
		a.VPTESTMQ(v, v, reg.K1)
		a.KORTESTW(reg.K1, reg.K1)
	} else {
		a.VPTEST(v, v)
	}
}

// fullAdd adds x and y to sum, and leaves the carry in x. It overwrites temp, which may be y.
func (a *assembler) fullAdd(sum, x, y, temp op) {
	if !a.wide() {
		a.xor(y, x, temp)
		a.xor(sum, x, x)
		a.xor(temp, sum, sum)
		a.or(temp, x, x)
		a.xor(sum, x, x)
		return
	}
	if operand.IsMem(y) {
		a.move(y, temp)
		y = temp
	}
	const parity, carryFromNewSum = 0x96, 0xd4 // the carry is x where x equals y, else the new sum negated
	a.VPTERNLOGQ(operand.U8(parity), y, x, sum)
	a.VPTERNLOGQ(operand.U8(carryFromNewSum), sum, y, x)
}

// field addresses a field of a struct by the offset that the compiler writes to go_asm.h.
func field(base reg.Register, name string) mem {
	return mem{Symbol: operand.Symbol{Name: name}, Base: base}
}

// pass is a loop over a window of planes.
type pass struct {
	*assembler
	at reg.Register // the byte offset in each plane
}

// overWindow runs body for each step of so many vectors. It takes over the registers of the bounds.
func (a *assembler) overWindow(from, to reg.Register, vectors int, body func(p pass)) {
	a.SHLQ(operand.U8(3), from)
	a.SHLQ(operand.U8(3), to)
	a.repeat(a.JB, func() {
		body(pass{a, from})
		a.ADDQ(imm(vectors*a.size), from)
		a.CMPQ(from, to)
	})
}

func (p pass) in(plane reg.Register, lane int) mem {
	return mem{Base: plane, Index: p.at, Scale: 1, Disp: lane * p.size}
}

// returnNotZero stores the zero flag, negated, as the result.
func (a *assembler) returnNotZero() {
	result := a.GP8()
	a.SETNE(result)
	a.Store(result, a.ReturnIndex(0))
}
