package simd

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"
)

// bounds lie at and next to both ends of a plane.
var bounds = [][2]int{{0, Block}, {0, 2 * Block}, {Block, 4 * Block}, {0, Words - Block}, {Words - Block, Words}, {0, Words}}

func onEachISA(t *testing.T, test func(t *testing.T, isa ISA, rng *rand.Rand)) {
	for _, isa := range Supported() {
		t.Run(isa.String(), func(t *testing.T) { test(t, isa, rand.New(rand.NewPCG(1, 2))) })
	}
}

func randomPlane(rng *rand.Rand) *Plane {
	p, shape := new(Plane), rng.IntN(5)
	for i := range p {
		p[i] = [...]uint64{rng.Uint64(), rng.Uint64() & rng.Uint64(), ^uint64(0), 0, 1 << rng.IntN(256)}[shape]
	}
	return p
}

func bitAt(p *Plane, position int) int64 { return int64(p[position/64] >> (position % 64) & 1) }

func setBit(p *Plane, position int, bit int64) {
	p[position/64] = p[position/64]&^(1<<(position%64)) | uint64(bit&1)<<(position%64)
}

// randomSum puts the given number of inputs on the first level, and any that fit on the others.
func randomSum(rng *rand.Rand, pool []*Plane, first int) *Sum {
	span := bounds[rng.IntN(len(bounds))]
	if rng.IntN(16) > 0 {
		span[0] = max(span[0], span[1]-2*Block)
	}
	s := &Sum{From: span[0], To: span[1], Odd: rng.IntN(6) == 0}
	var highest int64
	limit := max(first, []int{15, MaxLoad}[rng.IntN(2)])
	for level, load, levels := 0, 0, []int{1, 1, 2, 3, 17, MaxBits - 6}[rng.IntN(6)]; level < levels; level++ {
		n := first
		if level > 0 {
			n = min(rng.IntN(limit+8), limit-load/2) * min(rng.IntN(4), 1)
		}
		for range n {
			s.Inputs = append(s.Inputs, pool[rng.IntN(len(pool))])
		}
		s.Levels, load, highest = append(s.Levels, uint8(n)), load/2+n, highest+int64(n)<<level
	}
	for range rng.IntN(4) {
		s.Edges = append(s.Edges, []int64{highest, highest * 2 / 5, rng.Int64N(highest + 1)}[rng.IntN(3)])
	}
	for range bits.Len64(uint64(highest)) * rng.IntN(2) {
		s.Bits = append(s.Bits, randomPlane(rng))
	}
	return s
}

// sumByPosition is the oracle. It returns the planes that s should leave: Accepted, then Bits.
func sumByPosition(s *Sum) (planes []Plane, accepted int) {
	for _, p := range append([]*Plane{s.Accepted}, s.Bits...) {
		planes = append(planes, *p)
	}
	for position := s.From * 64; position < s.To*64; position++ {
		var count, flips int64
		inputs := s.Inputs
		for level, n := range s.Levels {
			for _, p := range inputs[:n] {
				count += bitAt(p, position) << level
			}
			inputs = inputs[n:]
		}
		for _, edge := range s.Edges {
			if count >= edge {
				flips++
			}
		}
		if s.Odd {
			flips = count
		}
		setBit(&planes[0], position, flips)
		accepted += int(flips & 1)
		for i := range s.Bits {
			setBit(&planes[1+i], position, count>>i)
		}
	}
	return planes, accepted
}

func TestSum(t *testing.T) {
	onEachISA(t, func(t *testing.T, isa ISA, rng *rand.Rand) {
		full := new(Plane)
		for i := range full {
			full[i] = ^uint64(0)
		}
		pools := [][]*Plane{{full}, nil, nil}
		for range 30 {
			pools[1] = append(pools[1], randomPlane(rng))
		}
		pools[2] = pools[1][:8]
		for round := range 6 * (MaxLoad + 1) {
			s := randomSum(rng, pools[round%3], round/6)
			s.Accepted = randomPlane(rng)
			want, accepted := sumByPosition(s)
			if round%5 == 0 {
				want[0], accepted, s.Accepted = Plane{}, 0, nil
			}
			if got := isa.Run(s); got != accepted || s.Accepted != nil && *s.Accepted != want[0] {
				t.Fatalf("levels %v, edges %v, odd %t: %d accepted, want %d, or others", s.Levels, s.Edges, s.Odd, got, accepted)
			}
			for i, p := range s.Bits {
				if *p != want[1+i] {
					t.Fatalf("levels %v: bit %d differs", s.Levels, i)
				}
			}
		}
	})
}

func TestMalformedSumsAreRefused(t *testing.T) {
	planes := slices.Repeat([]*Plane{new(Plane)}, 96)
	for name, s := range map[string]Sum{
		"overloaded":     {Inputs: planes, Levels: []uint8{63, 33}, To: Block},
		"inputs missing": {Inputs: planes[:1], Levels: []uint8{2}, To: Block},
		"no levels":      {To: Block},
		"too many bits":  {Inputs: planes[:1], Levels: []uint8{1}, To: Block, Bits: planes[:2]},
		"past the end":   {Inputs: planes[:1], Levels: []uint8{1}, To: Words + Block},
		"part of a step": {Inputs: planes[:1], Levels: []uint8{1}, To: Block + 1},
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if got := recover(); got != "simd: malformed Sum" {
					t.Errorf("panic = %v", got)
				}
			}()
			Active().Run(&s)
		})
	}
}

func TestWordLoops(t *testing.T) {
	onEachISA(t, func(t *testing.T, isa ISA, rng *rand.Rand) {
		for round := range 240 {
			from, to := bounds[round%len(bounds)][0], bounds[round%len(bounds)][1]
			x, y, got := randomPlane(rng), randomPlane(rng), randomPlane(rng)
			op, bit := Op(rng.IntN(4)), rng.IntN(64)
			combined, spread, count, nonzero := *got, *got, 0, false
			for i := from; i < to; i++ {
				combined[i] = [...]uint64{And: x[i] & y[i], Or: x[i] | y[i], Xor: x[i] ^ y[i], AndNot: x[i] &^ y[i]}[op]
				spread[i] = ^uint64(0) * (x[i] >> bit & 1)
				count, nonzero = count+bits.OnesCount64(x[i]), nonzero || combined[i] != 0
			}
			if isa.Combine(op, got[from:to], x[from:], y[from:]) != nonzero || *got != combined {
				t.Fatalf("Combine(%d) of words %d to %d is wrong", op, from, to)
			}
			if isa.Spread(got[from:to], x[from:], bit); *got != spread {
				t.Fatalf("Spread of bit %d of words %d to %d is wrong", bit, from, to)
			}
			if n := isa.Count(x[from:to]); n != count {
				t.Fatalf("Count of words %d to %d = %d, want %d", from, to, n, count)
			}
			marks := Summary(y[:])
			isa.Summarize(&marks, x)
			for i, w := range x {
				if (marks[i/64]>>(i%64)&1 == 1) != (w != 0) {
					t.Fatalf("Summarize is wrong about word %d, %#x", i, w)
				}
			}
		}
		if isa.Count(nil) != 0 || isa.Combine(Or, nil, nil, nil) {
			t.Error("no words have bits")
		}
	})
}

func TestSlice(t *testing.T) {
	onEachISA(t, func(t *testing.T, isa ISA, rng *rand.Rand) {
		for round := range 8 * len(bounds) {
			from, to := bounds[round/8][0], bounds[round/8][1]
			var counters Counters
			for i := range counters {
				counters[i] = uint8(rng.Uint32())
			}
			left := counters
			clear(left[from*64 : to*64])
			planes, want := make([]*Plane, 1+round%8), make([]Plane, 1+round%8)
			for bit := range planes {
				planes[bit] = randomPlane(rng)
				want[bit] = *planes[bit]
				for position := from * 64; position < to*64; position++ {
					setBit(&want[bit], position, int64(counters[position]>>bit))
				}
			}
			isa.Slice(planes, &counters, from, to)
			if counters != left || !slices.EqualFunc(planes, want, func(p *Plane, w Plane) bool { return *p == w }) {
				t.Fatalf("Slice of %d bits of words %d to %d is wrong", len(planes), from, to)
			}
		}
	})
}

func TestOnlyALowerKernelCanBeForced(t *testing.T) {
	for _, c := range []struct {
		best   ISA
		forced string
		want   ISA
	}{{AVX512, "", AVX512}, {AVX512, "avx2", AVX2}, {AVX2, " Go ", Go}, {AVX2, "avx512", AVX2}, {AVX2, "sse", AVX2}} {
		if got := choose(c.best, c.forced); got != c.want {
			t.Errorf("choose(%v, %q) = %v, want %v", c.best, c.forced, got, c.want)
		}
	}
}
