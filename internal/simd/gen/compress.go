package main

import "github.com/mmcloughlin/avo/reg"

// shapes gives the number of inputs at each level, in the order of simd.Shape.
var shapes = [][]int{{2}, {3}, {5, 1}, {7}, {9, 1, 1}}

// compress takes two vectors a step. The inputs compete for the same cache
// set, so a step must use up the whole line that it loads from each.
func (a *assembler) compress() {
	a.begin("compress", "func(shape uint8, outputs, inputs []*[1024]uint64, from, to int)")
	for code, shape := range shapes {
		a.CMPQ(a.param("shape"), imm(code))
		a.skip(a.JNE, func() {
			inputs, outputs := 0, 0
			for carries := 0; outputs < len(shape) || carries > 0; outputs++ {
				if outputs < len(shape) {
					inputs, carries = inputs+shape[outputs], carries+shape[outputs]
				}
				carries /= 2
			}
			a.compressShape(shape, inputs, outputs)
			a.end()
		})
	}
	a.RET()
}

func (a *assembler) elements(slice string, n int) []reg.Register {
	base, planes := a.base(slice), make([]reg.Register, n)
	for i := range planes {
		planes[i] = a.fetch(mem{Base: base, Disp: 8 * i})
	}
	return planes
}

// compressShape keeps the inputs' addresses in registers, and fetches the outputs' at each step.
func (a *assembler) compressShape(shape []int, inputs, outputs int) {
	in, out := a.elements("inputs", inputs), a.base("outputs")
	const step = 2
	a.overWindow(a.param("from"), a.param("to"), step, func(p pass) {
		var sums [step][]op
		for lane := range step {
			sums[lane] = p.tree(shape, in, lane)
		}
		for level := range outputs {
			plane := a.fetch(mem{Base: out, Disp: 8 * level})
			for lane := range step {
				a.move(sums[lane][level], p.in(plane, lane))
			}
		}
	})
}

// tree adds one lane of the inputs in that lane's eight registers, and returns the sum at each level.
func (p pass) tree(shape []int, planes []reg.Register, lane int) (sums []op) {
	temp, used := p.vec(8*lane), 0
	inRegister := func(v op) op {
		if _, is := v.(reg.Register); is {
			return v
		}
		used++
		p.move(v, p.vec(8*lane+used))
		return p.vec(8*lane + used)
	}
	var carries []op
	for level := 0; level < len(shape) || len(carries) > 0; level++ {
		var terms []op
		for i := 0; level < len(shape) && i < shape[level]; i++ {
			terms, planes = append(terms, p.in(planes[0], lane)), planes[1:]
		}
		terms, carries = append(terms, carries...), nil
		sum := inRegister(terms[0])
		for terms = terms[1:]; len(terms) > 1; terms = terms[2:] {
			carry := inRegister(terms[0])
			p.fullAdd(sum, carry, terms[1], temp)
			carries = append(carries, carry)
		}
		if len(terms) == 1 {
			carry := inRegister(terms[0])
			p.xor(carry, sum, sum)
			p.andNot(carry, sum, carry)
			carries = append(carries, carry)
		}
		sums = append(sums, sum)
	}
	return sums
}
