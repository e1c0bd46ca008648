package circuit

import (
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/poll"
)

const (
	cacheBytes = 256 << 10  // what a routine's registers may take together: a small L2 cache
	stride     = simd.Block // every block is a multiple of so many words
)

// Blocks runs a routine on uncompressed words, a block at a time: the report's horizontal implementation.
type Blocks struct {
	routine    Routine
	poller     *poll.Poller
	blockWords int
	registers  []*block // nil is all zeros
	free       []*block
	inputs     []*idset.Chunk
	from, to   int // the words of the current block
}

// block is a register's value. Registers share it when a gate folds to one of its operands.
type block struct {
	words   []uint64 // either buffer or a part of an input's bitset
	buffer  []uint64
	holders int
}

// NewBlocks picks the largest block that keeps the routine's registers in the cache.
func NewBlocks(routine Routine, poller *poll.Poller) *Blocks {
	m := &Blocks{routine: routine, poller: poller, blockWords: idset.Words, registers: make([]*block, routine.Registers())}
	for m.blockWords > stride && 8*m.blockWords*len(m.registers) > cacheBytes {
		m.blockWords /= 2
	}
	return m
}

// Run computes one chunk into out, which must be zero. The inputs share a key, or are nil, and have no
// ids outside the words from first to last. The result means nothing if the poller has stopped.
func (m *Blocks) Run(inputs []*idset.Chunk, first, last int, out *[idset.Words]uint64) {
	m.inputs = inputs
	end := (last/stride + 1) * stride
	for m.from = first / stride * stride; m.from < end && !m.poller.Stop(len(m.registers)); m.from = m.to {
		m.to = min(m.from+m.blockWords, end)
		if result := m.registers[m.routine.Run(m)]; result != nil {
			copy(out[m.from:], result.words)
		}
		for r := range m.registers {
			m.Clear(Register(r))
		}
	}
}

// Load implements Machine. A bitset is read in place.
func (m *Blocks) Load(dst Register, input int) {
	m.Clear(dst)
	c := m.inputs[input]
	switch {
	case c == nil || int(c.First/64) >= m.to || int(c.Last/64) < m.from:
	case c.Kind == idset.Bitset:
		m.take(dst).words = c.Bitset()[m.from:m.to]
	case !unpack(m.writable(dst), m.from, c):
		m.Clear(dst)
	}
}

// Fill implements Machine.
func (m *Blocks) Fill(dst Register) {
	m.Clear(dst)
	words := m.writable(dst)
	for i := range words {
		words[i] = ^uint64(0)
	}
}

// Clear implements Machine.
func (m *Blocks) Clear(dst Register) {
	if b := m.registers[dst]; b != nil {
		m.registers[dst] = nil
		if b.holders--; b.holders == 0 {
			m.free = append(m.free, b)
		}
	}
}

// Apply implements Machine.
func (m *Blocks) Apply(op Op, dst, a, b Register) bool {
	x, y := m.registers[a], m.registers[b]
	if result, folded := fold(op, x, y, nil); folded {
		if result != nil {
			result.holders++
		}
		m.Clear(dst)
		m.registers[dst] = result
		return !m.poller.Stop(1)
	}
	// If dst held the last use of an operand, the result takes its place, which is safe word by word.
	left, right := x.words, y.words
	m.Clear(dst)
	// On sparse inputs most carries are empty. Noting that lets the gates that read them fold away.
	if hasOnes := simd.Active().Combine(op, m.writable(dst), left, right); !hasOnes {
		m.Clear(dst)
	}
	return !m.poller.Stop(len(left) / stride)
}

// take gives the empty register dst a block of its own.
func (m *Blocks) take(dst Register) *block {
	var b *block
	if last := len(m.free) - 1; last >= 0 {
		b, m.free = m.free[last], m.free[:last]
	} else {
		b = new(block)
	}
	b.holders, m.registers[dst] = 1, b
	return b
}

// writable gives the empty register dst words that hold anything.
func (m *Blocks) writable(dst Register) []uint64 {
	b, size := m.take(dst), m.to-m.from
	if len(b.buffer) < size {
		b.buffer = make([]uint64, min(2*size, m.blockWords))
	}
	b.words = b.buffer[:size]
	return b.words
}
