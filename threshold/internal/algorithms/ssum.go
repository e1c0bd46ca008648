package algorithms

import (
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/circuit"
)

// SSum sums the inputs with Knuth's sideways addition, where each full adder turns three bits of one weight
// into one of that weight and one of the next, and compares the sum with a constant. An input enters once
// for each 1 bit of its weight. The gates are laid out in circuit/adders.go.
//
// Under 5N bitmap operations, so time O(Nr/W). Memory: O(log N) bitmaps. Limit: circuit.MaxGates.
func SSum(q *Query) (*idset.Set, error) { return q.runCircuit(circuit.SidewaysSum) }
