package simd

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// randomPacked favours both ends of a plane, and lengths at the limits.
func randomPacked(rng *rand.Rand) *Packed {
	n := []int{minSummarized, 9, 40, MaxPacked}[rng.IntN(4)]
	span := []int{n, 2 * n, Words}[rng.IntN(3)]
	first := rng.IntN(2) * (Words - span)
	var p Packer
	for _, word := range slices.Sorted(slices.Values(rng.Perm(span)[:n])) {
		p.Add(uint16(first+word), rng.Uint64()&rng.Uint64()|1)
	}
	return p.Pack(0)
}

// ledger holds, for each position, what was added to it less what has been accounted for.
type ledger [Words * 64]int

func (l *ledger) note(word uint16, bits uint64, weight int) {
	for bit := range 64 {
		l[int(word)*64+bit] += weight * int(bits>>bit&1)
	}
}

// settle passes the carries up through new planes, and accounts for those.
func (l *ledger) settle(t *testing.T, isa ISA, c *Carries) {
	for weight := 2; c.Len() > 0; weight *= 2 {
		if slices.Contains(c.bits[:c.n], 0) {
			t.Fatal("an empty carry is listed")
		}
		var plane Plane
		isa.AddCarries(&plane, c)
		l.notePlane(&plane, -weight)
	}
}

func (l *ledger) notePlane(plane *Plane, weight int) {
	for word, bits := range plane {
		if bits != 0 {
			l.note(uint16(word), bits, weight)
		}
	}
}

func TestAddingWithCarries(t *testing.T) {
	onEachISA(t, func(t *testing.T, isa ISA, rng *rand.Rand) {
		for round := range 80 {
			var (
				l        ledger
				c        Carries
				selected Selection
			)
			plane, inputs, all := randomPlane(rng), make([]*Packed, []int{0, 1, 2, 3, 30}[round/2%5]), round%2 == 0
			selected.Select(SummaryIn(randomPlane(rng)))
			l.notePlane(plane, 1)
			for i := range inputs {
				inputs[i] = randomPacked(rng)
				for j, word := range inputs[i].Places() {
					if slot, found := slices.BinarySearch(selected.Words(), word); all {
						l.note(word, inputs[i].Bits()[j], 1)
					} else if found {
						l.note(uint16(slot), inputs[i].Bits()[j], 1)
					}
				}
			}
			for more := true; more; more = len(inputs) > 0 {
				if all {
					inputs = inputs[isa.AddPacked(plane, inputs, &c):]
				} else {
					inputs = inputs[isa.AddSelected(plane, inputs, &selected, &c):]
				}
				l.settle(t, isa, &c)
			}
			if l.notePlane(plane, -1); l != (ledger{}) {
				t.Fatalf("round %d: the planes do not sum to what was added", round)
			}
		}
	})
}
