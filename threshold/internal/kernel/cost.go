package kernel

import (
	"math/bits"

	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

// Costs in processor cycles, measured with AVX2. They choose among methods, and never change an answer.
const (
	chunkCost  = 100 // any group
	termCost   = 20  // any chunk of an input
	idCost     = 4   // scattering an array's id
	runCost    = 10  // scattering a run
	searchCost = 25  // finding a word in an array or in runs
	testCost   = 4   // keeping or dropping a candidate word
	gatherCost = 3   // copying one word of a plane
	passPlanes = 2   // a pass costs as much as so many more inputs

	cyclesPerPollUnit = 16
)

// passCost is the cost of reading so many planes in a pass.
func passCost(isa simd.ISA, planes, words int) int {
	if isa == simd.Go {
		return planes * words * 2
	}
	return planes * words * 3 / 8
}

// scatterCost is the cost of adding an array or runs at one level.
func (t term) scatterCost() int {
	cost := t.chunk.Len * idCost
	if runs := t.chunk.NumRuns(); runs != 0 {
		cost = runs * runCost
	}
	return termCost + cost
}

// levels returns the number of planes that the term is added to.
func (t term) levels() int { return bits.OnesCount16(t.weight()) }
