package algorithms

import (
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/circuit"
)

// programs spares a query the compiling of a circuit that an earlier one built.
var programs circuit.Cache

func (q *Query) runCircuit(design circuit.Design) (*idset.Set, error) {
	program, err := programs.Program(design, q.weights, &q.f, &q.poller)
	if err != nil {
		return nil, err
	}
	return q.runRoutine(program), nil
}

// runRoutine runs a sequence of bitmap operations on whichever form of the inputs suits them.
func (q *Query) runRoutine(routine circuit.Routine) *idset.Set {
	if q.compressesWell() {
		return circuit.RunWhole(routine, q.inputs, &q.poller)
	}
	return q.runInBlocks(routine)
}

func (q *Query) runInBlocks(routine circuit.Routine) *idset.Set {
	machine := circuit.NewBlocks(routine, &q.poller)
	inputs := make([]*idset.Chunk, len(q.inputs))
	return q.collectWords(func(group parts, accepted *[idset.Words]uint64) {
		for _, p := range group {
			inputs[p.input] = p.Chunk
		}
		first, last := group.words()
		machine.Run(inputs, first, last, accepted)
		for _, p := range group {
			inputs[p.input] = nil
		}
	})
}

// maxMeanPieces is the array values or runs in a chunk at which the two forms were measured to cost the same.
const maxMeanPieces = 12

// compressesWell reports whether a gate is likely to cost less on the containers than on the words that they span.
func (q *Query) compressesWell() bool {
	pieces, containers := 0, 0
	for _, input := range q.inputs {
		chunks := input.Chunks()
		containers += len(chunks)
		for i := range chunks {
			if pieces += len(chunks[i].Array()) + len(chunks[i].Runs()); chunks[i].Kind == idset.Bitset {
				pieces += idset.Words
			}
		}
	}
	return pieces < maxMeanPieces*containers
}
