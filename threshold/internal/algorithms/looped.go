package algorithms

import (
	"fmt"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/circuit"
	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/symmetric"
)

// The limits past which Looped refuses a query.
const (
	maxLoopedBitmaps    = 1 << 16 // T
	maxLoopedOperations = 1 << 26 // N × T
)

// Looped keeps a bitmap C[j] of the ids seen at least j times, for j up to T. Each input B then makes
// C[j] = C[j] OR (C[j − 1] AND B), from the top down.
//
// 2NT − N − T² + T − 1 bitmap operations, so time O(NTr/W). Memory: T bitmaps.
func Looped(q *Query) (*idset.Set, error) {
	top := q.f.Saturation()
	if top > maxLoopedBitmaps {
		return nil, fmt.Errorf("%w: it keeps a bitmap for each count up to %d, past the limit of %d", ErrTooLarge, top, maxLoopedBitmaps)
	}
	if operations := top * int64(len(q.inputs)); operations > maxLoopedOperations {
		return nil, fmt.Errorf("%w: it takes on the order of N × T = %d bitmap operations, past the limit of %d",
			ErrTooLarge, operations, maxLoopedOperations)
	}
	return q.runRoutine(looped{q.weights, &q.f, circuit.Register(top)}), nil
}

// looped keeps C[j] in register j. The input is in register 0, and two more registers follow C[top].
type looped struct {
	weights []int
	f       *symmetric.Function
	top     circuit.Register
}

func (l looped) Registers() int { return int(l.top) + 3 }

func (l looped) Run(m circuit.Machine) circuit.Register {
	const input = 0
	both := l.top + 1
	reached := min(circuit.Register(l.weights[0]), l.top)
	for j := range reached {
		m.Load(j+1, 0)
	}
	for i := 1; i < len(l.weights); i++ {
		weight := circuit.Register(l.weights[i])
		reached = min(reached+weight, l.top)
		m.Load(input, i)
		for j := reached; j > 0; j-- {
			lifted := circuit.Register(input)
			if j > weight {
				m.Apply(circuit.And, both, j-weight, input)
				lifted = both
			}
			if !m.Apply(circuit.Or, j, j, lifted) {
				return l.top
			}
		}
	}
	if l.f.IsThreshold() {
		return l.top
	}
	return l.pick(m)
}

// pick joins the accepted ranges, each of which is C[lo] without C[hi + 1].
func (l looped) pick(m circuit.Machine) circuit.Register {
	within, result := l.top+1, l.top+2
	for r := range l.f.Ranges() {
		accepted := circuit.Register(r.Lo)
		if r.Hi < l.f.N() {
			m.Apply(circuit.AndNot, within, accepted, circuit.Register(r.Hi+1))
			accepted = within
		}
		if !m.Apply(circuit.Or, result, result, accepted) {
			break
		}
	}
	return result
}
