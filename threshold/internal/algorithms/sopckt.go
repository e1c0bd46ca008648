package algorithms

import (
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/circuit"
)

// SoPCkt is the OR, over every choice of T inputs, of their AND. An input enters as often as its weight.
// The gates are laid out in circuit/products.go.
//
// C(N, T) T − 1 bitmap operations of O(r/W) each. Memory: N bitmaps. Limit: circuit.MaxProductGates.
func SoPCkt(q *Query) (*idset.Set, error) { return q.runCircuit(circuit.SumOfProducts) }
