package main

func (a *assembler) fold() {
	const stepBytes = 16
	a.begin("fold", 56)
	dst, steps, end := a.param("dst", 0), a.param("steps_base", 8), a.param("steps_len", 16)
	a.emit("ADD", end.String()+"<<4", steps, end)
	total := a.fetch("ZR")
	kept := consecutive(0, blockVectors)
	a.overWindow(a.param("from", 32), a.param("to", 40), blockVectors, func(p pass) {
		a.zero(kept)
		step := a.fetch(steps)
		a.emit("CMP", end, step)
		a.skip("BEQ", func() {
			a.repeat("BLO", func() {
				p.step(step, kept)
				a.emit("ADD", imm(stepBytes), step)
				a.emit("CMP", end, step)
			})
		})
		a.store(kept, p.locate(dst))
		a.addBitCount(kept, total)
	})
	a.result(total, 48)
}

// step writes the actions in the order of simd.Action.
func (p pass) step(step register, kept vectors) {
	x, action, done := p.locate(step.at("Step_X")), p.newRegister(), p.newLabel("done")
	p.emit("MOVBU", step.at("Step_Action"), action)
	loaded := consecutive(len(kept), len(kept))
	for code, instruction := range []string{"VORR", "VAND", "VEOR"} {
		p.ifEqual(action, code, func() {
			p.load(x, loaded)
			p.apply(instruction, loaded, kept)
			p.emit("B", done)
		})
	}
	p.store(kept, x)
	p.zero(kept)
	p.label(done)
}
