package circuit

import (
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/poll"
)

// RunWhole runs a routine once, on whole compressed bitmaps: the report's vertical implementation.
// The result means nothing if the poller has stopped.
func RunWhole(routine Routine, inputs []*idset.Set, poller *poll.Poller) *idset.Set {
	m := &whole{inputs: inputs, registers: make([]*idset.Set, routine.Registers()), poller: poller}
	return m.registers[routine.Run(m)]
}

type whole struct {
	inputs    []*idset.Set
	registers []*idset.Set
	union     *idset.Set // of the inputs, once Fill has needed it
	poller    *poll.Poller
}

// chunkWork is about what combining two small containers costs, in the poller's units.
const chunkWork = 64

func (m *whole) Load(dst Register, input int) { m.registers[dst] = m.inputs[input] }

func (m *whole) Clear(dst Register) { m.registers[dst] = nil }

func (m *whole) Fill(dst Register) {
	if m.union == nil {
		m.union = idset.Union(m.inputs...)
	}
	m.registers[dst] = m.union
}

func (m *whole) Apply(op Op, dst, a, b Register) bool {
	x, y := m.registers[a], m.registers[b]
	result, folded := fold(op, x, y, nil)
	if folded {
		m.registers[dst] = result
		return !m.poller.Stop(1)
	}
	switch op {
	case And:
		result = idset.And(x, y)
	case Or:
		result = idset.Union(x, y)
	case Xor:
		result = idset.Xor(x, y)
	default:
		result = idset.AndNot(x, y)
	}
	m.registers[dst] = result
	return !m.poller.Stop(chunkWork * (len(x.Chunks()) + len(y.Chunks())))
}
