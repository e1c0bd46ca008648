package main

func (a *assembler) combine() {
	a.begin("combine", 81)
	operation := a.newRegister()
	a.emit("MOVBU", argument("op", 0), operation)
	dst, words, x, y := a.param("dst_base", 8), a.param("dst_len", 16), a.param("x_base", 32), a.param("y_base", 56)
	left, right := consecutive(0, blockVectors), consecutive(blockVectors, blockVectors)
	const seen, zero = vector(30), vector(31)
	a.zero(vectors{seen, zero})
	operations := []func(){ // in the order of simd.Op
		func() { a.apply("VAND", right, left) },
		func() { a.apply("VORR", right, left) },
		func() { a.apply("VEOR", right, left) },
		func() {
			// Go's assembler lacks BIC. This copies zero into the bits that the right has.
			for i := range left {
				a.emit("VBIT", right[i], zero, left[i])
			}
		},
	}
	for code, operate := range operations {
		a.ifEqual(operation, code, func() {
			a.eachBlock(words, func() {
				a.load(x, left)
				a.load(y, right)
				operate()
				a.store(left, dst)
				a.emit("VORR", a.reduce("VORR", left), seen, seen)
			})
		})
	}
	set := a.fetch("ZR")
	a.addBitCount(vectors{seen}, set)
	a.emit("CMP", imm(0), set)
	a.emit("CSET", "NE", set)
	a.emit("MOVB", set, argument("ret", 80))
	a.emit("RET")
}

func (a *assembler) count() {
	a.begin("count", 32)
	words, total := a.param("words_base", 0), a.fetch("ZR")
	block := consecutive(0, blockVectors)
	a.eachBlock(a.param("words_len", 8), func() {
		a.load(words, block)
		a.addBitCount(block, total)
	})
	a.result(total, 24)
}

// summarize narrows each word of a block to a byte of all ones or of zeros,
// keeps a different bit of each byte, and adds eight neighbours up.
func (a *assembler) summarize() {
	a.begin("summarize", 16)
	dst, words := a.param("dst", 0), a.param("words", 8)
	const ownBit = vector(31)
	a.emit("VDUP", a.fetch("$0x8040201008040201"), ownBit.as("D2"))
	block := consecutive(0, blockVectors)
	a.eachBlock(a.fetch(imm(planeWords)), func() {
		a.load(words, block)
		for _, v := range block {
			a.emit("VCMTST", v.as("D2"), v.as("D2"), v.as("D2"))
		}
		for half := len(block) / 2; half > 0; half /= 2 {
			for i := range half {
				a.emit("VUZP1", block[2*i+1], block[2*i], block[i])
			}
		}
		marks := block[0]
		a.emit("VAND", ownBit, marks, marks)
		for range 3 {
			a.emit("VADDP", marks, marks, marks)
		}
		a.emit("VST1.P", marks.as("H[0]"), dst.at(blockWords/8))
	})
	a.emit("RET")
}

// spread tests each of a block's sixteen marks in the lane of its word.
func (a *assembler) spread() {
	a.begin("spread", 32)
	dst, marks, from, words := a.param("dst", 0), a.param("marks", 8), a.param("from", 16), a.param("to", 24)
	a.emit("SUB", from, words)
	a.emit("ADD", from.String()+"<<3", dst)
	a.emit("ADD", from.String()+">>3", marks)
	block, ownBits := consecutive(0, blockVectors), consecutive(blockVectors, blockVectors)
	a.emit("VMOV", a.fetch(imm(1)), ownBits[0].as("D[0]"))
	a.emit("VMOV", a.fetch(imm(2)), ownBits[0].as("D[1]"))
	for i := 1; i < len(ownBits); i++ {
		a.emit("VSHL", imm(2*i), ownBits[0].as("D2"), ownBits[i].as("D2"))
	}
	const blockMarks = vector(31)
	a.eachBlock(words, func() {
		a.emit("VLD1R.P", marks.at(blockWords/8), "["+blockMarks.as("H8")+"]")
		for i, v := range block {
			a.emit("VCMTST", ownBits[i].as("D2"), blockMarks.as("D2"), v.as("D2"))
		}
		a.store(block, dst)
	})
	a.emit("RET")
}

// slice takes 128 counters at a step. It deals them out so that row k has every eighth
// counter from the k-th on. Transposing the bits then leaves two words of plane b in row b.
func (a *assembler) slice() {
	a.begin("slice", 48)
	planes, bits := a.param("planes_base", 0), a.param("planes_len", 8)
	counters, from := a.param("counters", 24), a.param("from", 32)
	a.emit("ADD", from.String()+"<<6", counters)
	rows, loaded, zeros, masks := consecutive(0, 8), consecutive(8, 8), consecutive(16, 4), consecutive(20, 3)
	a.zero(zeros)
	for i, mask := range []int{0x55, 0x33, 0x0f} {
		a.emit("VMOVI", imm(mask), masks[i])
	}
	a.overWindow(from, a.param("to", 40), 1, func(p pass) {
		for _, half := range []vectors{loaded[:4], loaded[4:]} {
			a.emit("VLD4", counters.at(""), half)
			a.store(zeros, counters)
		}
		for k := range 4 {
			a.emit("VUZP1", loaded[4+k], loaded[k], rows[k])
			a.emit("VUZP2", loaded[4+k], loaded[k], rows[4+k])
		}
		a.transposeBits(rows, masks, loaded)
		done := a.newLabel("done")
		for bit, row := range rows {
			if bit > 0 {
				a.emit("CMP", imm(bit), bits)
				a.emit("BEQ", done)
			}
			a.emit("VST1", vectors{row}, p.locate(planes.at(8*bit)).at(""))
		}
		a.label(done)
	})
	a.emit("RET")
}

// transposeBits swaps bit b of row k with bit k of row b, in each byte of eight rows.
// Mask i has the lower half of every 2^(i+1) bits.
func (a *assembler) transposeBits(rows, masks, temps vectors) {
	for i, mask := range masks {
		distance := 1 << i
		for k, low := range rows {
			if k&distance != 0 {
				continue
			}
			high, down, up := rows[k+distance], temps[k], temps[k+distance]
			a.emit("VUSHR", imm(distance), low, down)
			a.emit("VSHL", imm(distance), high, up)
			a.emit("VBIF", mask, up, low)
			a.emit("VBIT", mask, down, high)
		}
	}
}
