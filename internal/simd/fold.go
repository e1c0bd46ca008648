package simd

// Step is one instruction of a fold. A fold keeps one bit for each position, at first zero.
type Step struct {
	Action Action
	X      *Plane
}

// Action is what a step does with the kept bit.
type Action uint8

// The actions. A vector kernel tries them in this order.
const (
	OrWith Action = iota
	AndWith
	XorWith
	MoveTo // stores the bit in X, and makes it zero
)

// Fold runs the steps at every position of the window, stores the bits that they leave, and returns how many are set.
func (isa ISA) Fold(dst *Plane, steps []Step, w Window) int {
	w.check()
	return isa.fold(dst, steps, w.From, w.To)
}

func foldGo(dst *Plane, steps []Step, from, to int) int {
	for at := from; at < to; at += Block {
		var kept block
		for _, step := range steps {
			switch x := blockAt(step.X, at); step.Action {
			case OrWith:
				for i := 0; i < Block; i += 2 {
					kept[i], kept[i+1] = kept[i]|x[i], kept[i+1]|x[i+1]
				}
			case AndWith:
				for i := 0; i < Block; i += 2 {
					kept[i], kept[i+1] = kept[i]&x[i], kept[i+1]&x[i+1]
				}
			case XorWith:
				for i := range kept {
					kept[i] ^= x[i]
				}
			case MoveTo:
				*x, kept = kept, block{}
			}
		}
		*blockAt(dst, at) = kept
	}
	return countGo(dst[from:to])
}
