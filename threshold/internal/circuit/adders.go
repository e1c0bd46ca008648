package circuit

import "math/bits"

// number is an unsigned integer on wires, least significant bit first.
type number []wire

func (n number) bit(i int) wire {
	if i < len(n) {
		return n[i]
	}
	return zero
}

// fullAdder has five gates. With one operand zero it folds to the two gates of a half adder.
func (g *graph) fullAdder(a, b, c wire) (sum, carry wire) {
	both, either := g.and(a, b), g.xor(a, b)
	carry = g.or(both, g.and(either, c))
	return g.xor(either, c), carry
}

// weighted returns input i times a constant, which takes no gate.
func (g *graph) weighted(i, weight int) number {
	n := make(number, bits.Len(uint(weight)))
	for bit := range n {
		if weight>>bit&1 == 1 {
			n[bit] = g.input(i)
		}
	}
	return n
}

// treeSum counts the inputs with a balanced tree of ripple-carry adders: 7N − 5 log N − 7 gates
// when N is a power of two.
func (g *graph) treeSum(weights []int) number {
	sum, _ := g.subtreeSum(weights, 0)
	return sum
}

// subtreeSum adds the inputs from first on. Knowing the most that they reach drops carries that cannot occur.
func (g *graph) subtreeSum(weights []int, first int) (sum number, most uint64) {
	if len(weights) == 1 {
		return g.weighted(first, weights[0]), uint64(weights[0])
	}
	half := 1 << (bits.Len(uint(len(weights)-1)) - 1)
	left, leftMost := g.subtreeSum(weights[:half], first)
	right, rightMost := g.subtreeSum(weights[half:], first+half)
	most = leftMost + rightMost
	sum = make(number, bits.Len64(most))
	carry := zero
	for i := range sum {
		sum[i], carry = g.fullAdder(left.bit(i), right.bit(i), carry)
	}
	return sum, most
}

// sidewaysSum counts the inputs with Knuth's circuit of under 5N gates. Each level chains full adders
// through their sum bits and hands the carries to the next. An adder is made as soon as its three bits
// exist, rather than level by level, so that only two values a level are alive at once.
func (g *graph) sidewaysSum(weights []int) number {
	var waiting [64][2]wire
	push := func(level int, w wire) {
		for ; w != zero; level++ {
			switch pair := &waiting[level]; zero {
			case pair[0]:
				pair[0], w = w, zero
			case pair[1]:
				pair[1], w = w, zero
			default:
				pair[0], w = g.fullAdder(pair[0], pair[1], w)
				pair[1] = zero
			}
		}
	}
	var most uint64
	for i, weight := range weights {
		most += uint64(weight)
		for level, w := range g.weighted(i, weight) {
			push(level, w)
		}
	}
	sum := make(number, bits.Len64(most))
	for level := range sum {
		var carry wire
		sum[level], carry = g.fullAdder(waiting[level][0], waiting[level][1], zero)
		push(level+1, carry)
	}
	return sum
}
