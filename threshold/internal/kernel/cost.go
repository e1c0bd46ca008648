package kernel

import (
	"math/bits"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

// Rough costs in processor cycles. They choose among methods, and never change an answer.
const (
	chunkCost  = 100 // any group
	termCost   = 20  // any chunk of an input
	wordCost   = 4   // scattering a packed word
	searchCost = 100 // looking up one count in a function
	gatherCost = 8   // copying one word of a plane, and adding it
	passPlanes = 2   // a pass costs as much as so many more inputs

	cyclesPerPollUnit = 16
)

// passCost is the cost of reading so many planes in a pass.
func passCost(isa simd.ISA, planes, words int) int {
	if isa == simd.Go {
		return planes * words * 2
	}
	return planes * words * 5 / 8
}

// cost is that of adding the term over so many words.
func (t term) cost(isa simd.ISA, words int) int {
	cost := min(t.chunk.UsedWords(), simd.MaxPacked) * wordCost
	if t.chunk.Kind == idset.Bitset {
		cost = passCost(isa, 1, words)
	}
	return (termCost + cost) * bits.OnesCount16(t.weight())
}
