package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// foldBytes is the part of each plane that the registers keep: enough to spread the cost of dispatching a step.
const foldBytes = 256

func (a *assembler) fold() {
	a.begin("fold", "func(dst *[1024]uint64, steps [][3]uint64, from, to int) int")
	const stepBytes = 24
	dst, steps, end, counter := a.param("dst"), a.base("steps"), a.length("steps"), a.newPopcounter()
	a.IMUL3Q(operand.U8(stepBytes), end, end)
	a.ADDQ(steps, end)
	lanes := foldBytes / a.size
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
	var y reg.Register
	actions := []func(lane int, x mem, kept op){
		func(_ int, x mem, kept op) { p.or(x, kept, kept) },
		func(_ int, x mem, kept op) { p.and(x, kept, kept) },
		func(lane int, x mem, kept op) {
			if lane == 0 {
				y = p.fetch(field(step, "Step_Y"))
			}
			p.majority(x, p.in(y, lane), kept, p.vec(15))
		},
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

// majority sets kept to the majority of itself, x and y, and overwrites temp.
func (a *assembler) majority(x, y mem, kept, temp op) {
	if a.wide() {
		a.move(x, temp)
		a.VPTERNLOGQ(operand.U8(0xe8), y, temp, kept)
		return
	}
	a.or(x, kept, temp)
	a.and(x, kept, kept)
	a.and(y, temp, temp)
	a.or(temp, kept, kept)
}
