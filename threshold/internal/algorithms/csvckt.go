package algorithms

import (
	"math/bits"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/circuit"
	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/symmetric"
)

// CSvCkt adds each input to a carry-save counter, whose digits are pairs of bitmaps worth 0, 1 or 2.
// Carries move on a fixed schedule, that of a binary clock which ticks once for each input. At the end it
// converts the counter to binary, subtracts T and reads the sign. It builds no explicit circuit.
//
// About 5N bitmap operations, so time O(Nr/W). Memory: O(log N) bitmaps.
func CSvCkt(q *Query) (*idset.Set, error) {
	return q.runRoutine(carrySave{q.weights, &q.f, bits.Len64(uint64(q.f.N()))}), nil
}

type carrySave struct {
	weights []int
	f       *symmetric.Function
	digits  int
}

// The registers of carrySave.
const (
	carry circuit.Register = iota
	halfSum
	atLeastLo
	aboveHi
	inRanges
	firstDigit
)

// digit returns a digit's two registers. The first is occupied while that bit of the clock is set.
func digit(place int) (pending, sum circuit.Register) {
	pending = firstDigit + 2*circuit.Register(place)
	return pending, pending + 1
}

func (c carrySave) Registers() int { return int(firstDigit) + 2*c.digits }

func (c carrySave) Run(m circuit.Machine) circuit.Register {
	var clock uint64
	for i, weight := range c.weights {
		for rest := uint(weight); rest != 0; rest &= rest - 1 {
			place := bits.TrailingZeros(rest)
			clock += 1 << place
			// The carry stops at the one bit of the clock that this tick has set.
			stop := place + bits.TrailingZeros64(clock>>place)
			pending, _ := digit(stop)
			if stop == place {
				m.Load(pending, i)
				continue
			}
			m.Load(carry, i)
			for ; place < stop-1; place++ {
				addCarry(m, place, carry)
			}
			if !addCarry(m, place, pending) {
				return inRanges
			}
		}
	}
	m.Clear(carry)
	for place := range c.digits {
		addCarry(m, place, carry)
	}
	return c.compare(m)
}

// addCarry is a full adder over a digit and the carry. It leaves the digit with one bit, in its sum.
func addCarry(m circuit.Machine, place int, carryOut circuit.Register) bool {
	pending, sum := digit(place)
	m.Apply(circuit.Xor, halfSum, pending, sum)
	m.Apply(circuit.And, pending, pending, sum)
	m.Apply(circuit.Xor, sum, halfSum, carry)
	m.Apply(circuit.And, halfSum, halfSum, carry)
	running := m.Apply(circuit.Or, carryOut, pending, halfSum)
	m.Clear(pending)
	return running
}

func (c carrySave) compare(m circuit.Machine) circuit.Register {
	if c.f.IsParity() {
		_, lowest := digit(0)
		return lowest
	}
	for r := range c.f.Ranges() {
		c.atLeast(m, atLeastLo, r.Lo)
		if r.Hi < c.f.N() {
			c.atLeast(m, aboveHi, r.Hi+1)
			m.Apply(circuit.AndNot, atLeastLo, atLeastLo, aboveHi)
		}
		if !m.Apply(circuit.Or, inRanges, inRanges, atLeastLo) {
			break
		}
	}
	return inRanges
}

// atLeast adds −t to the count and keeps only the carries: the last is set where the difference is not negative.
func (c carrySave) atLeast(m circuit.Machine, dst circuit.Register, t int64) {
	m.Clear(dst)
	for place := range c.digits {
		op := circuit.And
		if -t>>place&1 == 1 {
			op = circuit.Or
		}
		_, bit := digit(place)
		m.Apply(op, dst, dst, bit)
	}
}
