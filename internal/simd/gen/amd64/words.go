package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	blockWords = 16
	planeWords = 1024
)

// eachVector loops over so many words. The body is given
// a function that addresses its vector in any array.
func (a *assembler) eachVector(words op, body func(in func(array reg.Register) mem)) {
	word := a.GP64()
	a.XORQ(word, word)
	a.each(word, words, blockWords, func() {
		for offset := 0; offset < 8*blockWords; offset += a.size {
			body(func(array reg.Register) mem { return mem{Base: array, Index: word, Scale: 8, Disp: offset} })
		}
	})
}

func (a *assembler) combine() {
	a.begin("combine", "func(op uint8, dst, x, y []uint64) bool")
	operation, dst, x, y, words := a.param("op"), a.base("dst"), a.base("x"), a.base("y"), a.length("dst")
	v, seen := a.vec(0), a.vec(1)
	a.zero(seen)
	for code, apply := range []func(x, y, dst op){a.and, a.or, a.xor, a.andNot} { // in the order of simd.Op
		a.CMPQ(operation, imm(code))
		a.skip(a.JNE, func() {
			a.eachVector(words, func(in func(reg.Register) mem) {
				a.move(in(y), v)
				apply(in(x), v, v)
				a.move(v, in(dst))
				a.or(v, seen, seen)
			})
		})
	}
	a.testZero(seen)
	a.returnNotZero()
	a.end()
}

func (a *assembler) wipe() {
	a.begin("wipe", "func(words []uint64)")
	words := a.base("words")
	a.zero(a.vec(0))
	a.eachVector(a.length("words"), func(in func(reg.Register) mem) { a.move(a.vec(0), in(words)) })
	a.end()
}

func (a *assembler) count() {
	a.begin("count", "func(words []uint64) int")
	words, counter := a.base("words"), a.newPopcounter()
	a.eachVector(a.length("words"), func(in func(reg.Register) mem) { counter.add(in(words)) })
	counter.finish()
}

func (a *assembler) summarize() {
	a.begin("summarize", "func(dst *[16]uint64, words *[1024]uint64)")
	dst, words, i := a.param("dst"), a.param("words"), a.GP64()
	zero := a.vec(0)
	a.zero(zero)
	a.XORQ(i, i)
	a.each(i, imm(planeWords/8), 1, func() {
		marks, high := a.GP32(), a.GP32()
		if a.wide() {
			a.VPCMPEQQ(mem{Base: words}, zero, reg.K1)
			a.KMOVB(reg.K1, marks)
		} else {
			for half, bits := range []op{marks, high} {
				a.VPCMPEQQ(mem{Base: words, Disp: 32 * half}, zero, a.vec(1))
				a.VMOVMSKPD(a.vec(1), bits)
			}
			a.SHLL(operand.U8(4), high)
			a.ORL(high, marks)
		}
		a.NOTL(marks)
		a.MOVB(marks.As8(), mem{Base: dst, Index: i, Scale: 1})
		a.ADDQ(imm(64), words)
	})
	a.end()
}

// spread tests each of a block's sixteen marks in the lane of its word.
func (a *assembler) spread() {
	a.begin("spread", "func(dst *[1024]uint64, marks *[16]uint64, from, to int)")
	dst, marks, from, lanes := a.param("dst"), a.param("marks"), a.param("from"), 8*blockWords/a.size
	first := a.fetch(from)
	a.SHRQ(operand.U8(3), first)
	a.ADDQ(first, marks)
	for lane := 0; lane < lanes && !a.wide(); lane++ {
		a.VMOVQ(a.fetch(imm(0x08040201)), xmm[0])
		a.VPMOVZXBQ(xmm[0], a.vec(0))
		a.VPSLLQ(operand.U8(4*lane), a.vec(0), a.vec(2+lane))
	}
	a.overWindow(from, a.param("to"), lanes, func(p pass) {
		if !a.wide() {
			a.VPBROADCASTW(mem{Base: marks}, a.vec(1))
		}
		for lane := range lanes {
			if v := a.vec(0); a.wide() {
				a.KMOVB(mem{Base: marks, Disp: lane}, reg.K1)
				a.VPMOVM2Q(reg.K1, v)
			} else {
				a.and(a.vec(1), a.vec(2+lane), v)
				a.VPCMPEQQ(a.vec(2+lane), v, v)
			}
			a.move(a.vec(0), p.in(dst, lane))
		}
		a.ADDQ(imm(blockWords/8), marks)
	})
	a.end()
}

// slice moves the highest wanted bit of each counter to the top of its byte,
// collects the top bits, and doubles the bytes to bring up the next.
func (a *assembler) slice() {
	a.begin("slice", "func(planes []*[1024]uint64, counters *[65536]uint8, from, to int)")
	planes, bits, counters, word := a.base("planes"), a.length("planes"), a.param("counters"), a.param("from")
	zero, parts := a.vec(1), 64/a.size
	shift := a.fetch(imm(8))
	a.SUBQ(bits, shift)
	a.VMOVQ(shift, xmm[0])
	a.zero(zero)
	offset := a.fetch(word)
	a.SHLQ(operand.U8(6), offset)
	a.ADDQ(offset, counters)
	a.each(word, a.param("to"), 1, func() {
		for i := range parts {
			bytes := mem{Base: counters, Disp: i * a.size}
			a.move(bytes, a.vec(2+i))
			a.move(zero, bytes)
			a.VPSLLW(xmm[0], a.vec(2+i), a.vec(2+i))
		}
		left := a.fetch(bits)
		a.repeat(a.JNE, func() {
			plane := a.fetch(mem{Base: planes, Index: left, Scale: 8, Disp: -8})
			for i := range parts {
				v := a.vec(2 + i)
				a.storeTopBits(v, mem{Base: plane, Index: word, Scale: 8, Disp: 4 * i})
				a.VPADDB(v, v, v)
			}
			a.DECQ(left)
		})
		a.ADDQ(imm(64), counters)
	})
	a.end()
}

func (a *assembler) storeTopBits(bytes op, dst mem) {
	if a.wide() {
		a.VPMOVB2M(bytes, reg.K1)
		a.KMOVQ(reg.K1, dst)
		return
	}
	top := a.GP32()
	a.VPMOVMSKB(bytes, top)
	a.MOVL(top, dst)
}
