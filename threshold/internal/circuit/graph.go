// Package circuit compiles symmetric functions into straight-line programs of bitmap operations,
// after Kaser and Lemire, "Threshold and Symmetric Functions over Bitmaps" (2014).
//
// A Design builds a graph of two-input gates, folding constants as it goes. Compiling keeps the gates
// that reach the output and gives each value a register until its last use. The Program then runs on a
// Machine, over whole compressed bitmaps or over uncompressed blocks of words.
package circuit

import (
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/poll"
)

// Op is a gate. Each maps two zeros to zero, so no circuit needs the set of all ids.
type Op = simd.Op

// The gates. AndNot is its first operand without its second.
const (
	And    = simd.And
	Or     = simd.Or
	Xor    = simd.Xor
	AndNot = simd.AndNot
)

// wire names a value in a graph: the constant zero, then the inputs, then the gates in the order made.
type wire int32

const zero wire = 0

type gate struct {
	op   Op
	a, b wire
}

// graph is a circuit under construction. A gate follows its operands, so the order is topological.
type graph struct {
	inputs int
	gates  []gate
	poller *poll.Poller
	// abandoned is set past MaxGates or on an interrupt. Every later gate folds to zero.
	abandoned bool
}

func (g *graph) input(i int) wire { return wire(1 + i) }

func (g *graph) firstGate() wire { return g.input(g.inputs) }

func (g *graph) and(a, b wire) wire    { return g.add(And, a, b) }
func (g *graph) or(a, b wire) wire     { return g.add(Or, a, b) }
func (g *graph) xor(a, b wire) wire    { return g.add(Xor, a, b) }
func (g *graph) andNot(a, b wire) wire { return g.add(AndNot, a, b) }

func (g *graph) add(op Op, a, b wire) wire {
	if folded, ok := fold(op, a, b, zero); ok {
		return folded
	}
	if len(g.gates) == MaxGates || g.poller.Stop(4) {
		g.abandoned = true
		return zero
	}
	g.gates = append(g.gates, gate{op, a, b})
	return g.firstGate() + wire(len(g.gates)-1)
}

// fold is constant propagation: it gives a gate's value where an operand is empty or both are the same.
func fold[V comparable](op Op, a, b, empty V) (V, bool) {
	switch {
	case a != b && a != empty && b != empty:
		return empty, false
	case a == b && (op == And || op == Or):
		return a, true
	case a == b, op == And:
		return empty, true
	case b == empty, op == AndNot:
		return a, true
	default:
		return b, true
	}
}

// replicated returns each input as many times as its weight.
func (g *graph) replicated(weights []int) []wire {
	var wires []wire
	for i, weight := range weights {
		for range weight {
			wires = append(wires, g.input(i))
		}
	}
	return wires
}
