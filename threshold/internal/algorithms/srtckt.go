package algorithms

import (
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/circuit"
)

// SrtCkt sorts the input bits with Batcher's odd-even network, and takes the Tth highest output. An input
// enters as often as its weight. The gates are laid out in circuit/sorter.go.
//
// O(N log² N) bitmap operations of O(r/W) each. Memory: N bitmaps. Limit: circuit.MaxSorterInputs.
func SrtCkt(q *Query) (*idset.Set, error) { return q.runCircuit(circuit.Sorter) }
