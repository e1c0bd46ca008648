package simd

// Shape is a tree of adders. It replaces some planes by others with the same
// sum at every position, one at each level from its lowest up. A plane one
// level higher weighs twice as much.
//
// No shape reads more than eight planes beside its own earlier outputs: with
// more streams than that, caches and prefetchers halve the speed.
type Shape uint8

// The shapes, named by their number of inputs at each level.
const (
	Two Shape = iota
	Three
	FiveOne
	Seven
	NineOneOne
)

var shapes = [...]struct{ lowest, above, outputs int }{
	Two: {2, 0, 2}, Three: {3, 0, 2}, FiveOne: {5, 1, 3}, Seven: {7, 0, 3}, NineOneOne: {9, 2, 4},
}

// Size returns the number of inputs at the lowest level, the number of levels
// above it that give one more input each, and the number of outputs.
func (s Shape) Size() (lowest, above, outputs int) {
	return shapes[s].lowest, shapes[s].above, shapes[s].outputs
}

// Compress adds the inputs, which come by ascending level, into the outputs. An output may be an input.
func (isa ISA) Compress(shape Shape, outputs, inputs []*Plane, w Window) {
	if lowest, above, n := shape.Size(); len(inputs) != lowest+above || len(outputs) != n {
		panic("simd: planes do not fit the shape")
	}
	w.check()
	isa.compress(shape, outputs, inputs, w.From, w.To)
}

func fullAdd(s, x, y uint64) (sum, carry uint64) {
	y ^= x
	sum = s ^ y
	return sum, ((x ^ s) | y) ^ sum
}

// compressGo goes by parts of the window and of the tree, so that each loop's pointers fit in registers.
func compressGo(shape Shape, out, in []*Plane, from, to int) {
	var t [4]block
	for at := from; at < to; at += Block {
		b := func(p *Plane) *block { return blockAt(p, at) }
		switch shape {
		case Two:
			addThree(b(out[0]), b(out[1]), b(in[0]), b(in[1]), &t[0])
		case Three:
			addThree(b(out[0]), b(out[1]), b(in[0]), b(in[1]), b(in[2]))
		case FiveOne:
			t[0], t[1] = *b(in[4]), *b(in[5])
			addFour(&t, 2, b(in[0]), b(in[1]), b(in[2]), b(in[3]))
			*b(out[0]), *b(out[1]), *b(out[2]) = t[0], t[1], t[2]
		case Seven:
			addThree(&t[0], &t[1], b(in[4]), b(in[5]), b(in[6]))
			addFour(&t, 2, b(in[0]), b(in[1]), b(in[2]), b(in[3]))
			*b(out[0]), *b(out[1]), *b(out[2]) = t[0], t[1], t[2]
		case NineOneOne:
			t[0], t[1] = *b(in[8]), *b(in[9])
			addFour(&t, 2, b(in[0]), b(in[1]), b(in[2]), b(in[3]))
			addFour(&t, 3, b(in[4]), b(in[5]), b(in[6]), b(in[7]))
			addThree(b(out[2]), b(out[3]), b(in[10]), &t[2], &t[3])
			*b(out[0]), *b(out[1]) = t[0], t[1]
		}
	}
}

func addThree(sum, carry, x, y, z *block) {
	for i := range sum {
		sum[i], carry[i] = fullAdd(x[i], y[i], z[i])
	}
}

// addFour adds to the ones in t[0] and the twos in t[1], and leaves the fours in t[fours].
func addFour(t *[4]block, fours int, a, b, c, d *block) {
	carry := &t[fours]
	for i := range carry {
		ones, x := fullAdd(t[0][i], a[i], b[i])
		ones, y := fullAdd(ones, c[i], d[i])
		t[0][i] = ones
		t[1][i], carry[i] = fullAdd(t[1][i], x, y)
	}
}
