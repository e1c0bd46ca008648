package algorithms

import (
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/circuit"
)

// TreeAdd sums the inputs in a balanced tree of ripple-carry adders, and compares the sum with a constant.
// A weight enters as a number of as many bits. The gates are laid out in circuit/adders.go.
//
// About 7N bitmap operations, so time O(Nr/W). Memory: O(log² N) bitmaps. Limit: circuit.MaxGates.
func TreeAdd(q *Query) (*idset.Set, error) { return q.runCircuit(circuit.TreeAdder) }
