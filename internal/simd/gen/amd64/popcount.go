package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// popcounter totals the bits of vectors. AVX2 has no instruction for that, so
// it uses the scalar one, whose units the vector work leaves idle.
type popcounter struct {
	*assembler
	total reg.GPVirtual
}

// totals lies outside the registers that the routines assign, and that VZEROUPPER must clear.
var totals = reg.Z16

func (a *assembler) newPopcounter() popcounter {
	p := popcounter{a, a.GP64()}
	if a.wide() {
		a.zero(totals)
	} else {
		a.XORQ(p.total, p.total)
	}
	return p
}

// add counts the vector at m. It overwrites vector 0.
func (p popcounter) add(m mem) {
	if p.wide() {
		p.VPOPCNTQ(m, zmm[0])
		p.VPADDQ(zmm[0], totals, totals)
		return
	}
	var counts [4]reg.GPVirtual
	for i := range counts {
		counts[i] = p.GP64()
		p.POPCNTQ(m.Offset(8*i), counts[i])
	}
	p.ADDQ(counts[1], counts[0])
	p.ADDQ(counts[3], counts[2])
	p.ADDQ(counts[2], counts[0])
	p.ADDQ(counts[0], p.total)
}

// finish returns the total from the routine.
func (p popcounter) finish() {
	if p.wide() {
		p.VEXTRACTI64X4(operand.U8(1), totals, ymm[1])
		p.move(totals, zmm[0])
		p.VPADDQ(ymm[1], ymm[0], ymm[0])
		p.VEXTRACTI128(operand.U8(1), ymm[0], xmm[1])
		p.VPADDQ(xmm[1], xmm[0], xmm[0])
		p.VPUNPCKHQDQ(xmm[0], xmm[0], xmm[1])
		p.VPADDQ(xmm[1], xmm[0], xmm[0])
		p.VMOVQ(xmm[0], p.total)
	}
	p.Store(p.total, p.ReturnIndex(0))
	p.end()
}
