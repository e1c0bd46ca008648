package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func (a *assembler) fold() {
	a.begin("fold", "func(dst *[1024]uint64, steps [][2]uint64, from, to int) int")
	const stepBytes = 16
	dst, steps, end, counter := a.param("dst"), a.base("steps"), a.length("steps"), a.newPopcounter()
	a.IMUL3Q(operand.U8(stepBytes), end, end)
	a.ADDQ(steps, end)
	lanes := 8 * blockWords / a.size
	a.overWindow(a.param("from"), a.param("to"), lanes, func(p pass) {
		eachLane := func(plane reg.Register, do func(lane int, x mem, kept op)) {
			for lane := range lanes {
				do(lane, p.in(plane, lane), a.vec(lane))
			}
		}
		eachLane(dst, func(_ int, _ mem, kept op) { a.zero(kept) })
		step := a.fetch(steps)
		a.each(step, end, stepBytes, func() { p.step(step, eachLane) })

		seen := a.vec(lanes)
		eachLane(dst, func(lane int, x mem, kept op) {
			if a.move(kept, x); lane == 1 {
				a.or(a.vec(0), kept, seen)
			} else if lane > 1 {
				a.or(seen, kept, seen)
			}
		})
		a.testZero(seen) // a selective query has mostly nothing to count
		a.skip(a.JE, func() { eachLane(dst, func(_ int, x mem, _ op) { counter.add(x) }) })
	})
	counter.finish()
}

// step writes the actions in the order of simd.Action.
func (p pass) step(step reg.Register, eachLane func(reg.Register, func(lane int, x mem, kept op))) {
	actions := []func(lane int, x mem, kept op){
		func(_ int, x mem, kept op) { p.or(x, kept, kept) },
		func(_ int, x mem, kept op) { p.and(x, kept, kept) },
		func(_ int, x mem, kept op) { p.xor(x, kept, kept) },
		func(_ int, x mem, kept op) {
			p.move(kept, x)
			p.zero(kept)
		},
	}
	x, action, done := p.fetch(field(step, "Step_X")), p.GP64(), p.newLabel("done")
	p.MOVBQZX(field(step, "Step_Action"), action)
	for code, do := range actions[:len(actions)-1] {
		p.CMPQ(action, imm(code))
		p.skip(p.JNE, func() {
			eachLane(x, do)
			p.JMP(done)
		})
	}
	eachLane(x, actions[len(actions)-1])
	p.Label(string(done))
}
