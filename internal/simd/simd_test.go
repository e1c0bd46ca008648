package simd

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"
)

// bounds lie at and next to both ends of a plane.
var bounds = []Window{{0, Block}, {0, 2 * Block}, {Block, 4 * Block}, {0, Words - Block}, {Words - Block, Words}, {0, Words}}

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

// randomWindow is mostly short, since the oracles go bit by bit.
func randomWindow(rng *rand.Rand) Window {
	w := bounds[rng.IntN(len(bounds))]
	if rng.IntN(16) > 0 {
		w.From = max(w.From, w.To-2*Block)
	}
	return w
}

// expectation is what some planes must hold after a pass, inside and outside its window.
type expectation struct {
	planes []*Plane
	want   []Plane
}

func expect(planes ...*Plane) *expectation {
	e := &expectation{planes: planes, want: make([]Plane, len(planes))}
	for i, p := range planes {
		if p != nil {
			e.want[i] = *p
		}
	}
	return e
}

// set spreads a number's bits over the planes.
func (e *expectation) set(position int, number int64) {
	for i := range e.want {
		setBit(&e.want[i], position, number>>i)
	}
}

func (e *expectation) met() bool {
	return slices.EqualFunc(e.planes, e.want, func(p *Plane, want Plane) bool { return p == nil || *p == want })
}

func randomPlanes(rng *rand.Rand, n int) []*Plane {
	planes := make([]*Plane, n)
	for i := range planes {
		planes[i] = randomPlane(rng)
	}
	return planes
}

func TestCompress(t *testing.T) {
	onEachISA(t, func(t *testing.T, isa ISA, rng *rand.Rand) {
		for round := range 160 {
			shape, w := Shape(round%len(shapes)), randomWindow(rng)
			lowest, above, n := shape.Size()
			inputs, outputs := randomPlanes(rng, lowest+above), randomPlanes(rng, n)
			for i, input := range rng.Perm(len(inputs))[:rng.IntN(n+1)] {
				outputs[i] = inputs[input]
			}
			e := expect(outputs...)
			for position := w.From * 64; position < w.To*64; position++ {
				var sum int64
				for i, p := range inputs {
					sum += bitAt(p, position) << max(i+1-lowest, 0)
				}
				e.set(position, sum)
			}
			if isa.Compress(shape, outputs, inputs, w); !e.met() {
				t.Fatalf("shape %d is wrong on %v", shape, w)
			}
		}
	})
}

func TestFold(t *testing.T) {
	onEachISA(t, func(t *testing.T, isa ISA, rng *rand.Rand) {
		for range 300 {
			planes, w := randomPlanes(rng, 6), randomWindow(rng)
			steps, operands := make([]Step, rng.IntN(9)), [][2]int{}
			for i := range steps {
				x, y := rng.IntN(len(planes)), rng.IntN(len(planes))
				steps[i], operands = Step{Action(rng.IntN(int(MoveTo) + 1)), planes[x], planes[y]}, append(operands, [2]int{x, y})
			}
			e, want := expect(planes...), 0
			for position := w.From * 64; position < w.To*64; position++ {
				var kept int64
				for i, step := range steps {
					x, y := bitAt(&e.want[operands[i][0]], position), bitAt(&e.want[operands[i][1]], position)
					if step.Action == MoveTo {
						setBit(&e.want[operands[i][0]], position, kept)
					}
					kept = [...]int64{OrWith: kept | x, AndWith: kept & x, Majority: (kept + x + y) / 2, XorWith: kept ^ x, MoveTo: 0}[step.Action]
				}
				setBit(&e.want[0], position, kept)
				want += int(kept)
			}
			if got := isa.Fold(planes[0], steps, w); got != want || !e.met() {
				t.Fatalf("%d steps on %v: %d bits, want %d, or others", len(steps), w, got, want)
			}
		}
	})
}

// TestAddingWithCarries checks that at each position the new bit and twice its carries sum to the old bit and those added.
func TestAddingWithCarries(t *testing.T) {
	onEachISA(t, func(t *testing.T, isa ISA, rng *rand.Rand) {
		position := func() uint16 {
			return uint16([]int{0, 63, 64, 65472, 65535, rng.IntN(300), rng.IntN(1 << 16)}[rng.IntN(7)])
		}
		for range 100 {
			plane, n, wantLong := randomPlane(rng), []int{0, 1, 2, 3, MaxCarries / 3}[rng.IntN(5)], false
			before, added := *plane, make([]int64, 1<<16)
			positions, runs := make([]uint16, n), make([]span, n)
			for i := range n {
				positions[i], runs[i].First = position(), position()
				runs[i].Last = uint16(min(int(runs[i].First)+[]int{0, 1, 63, 64, rng.IntN(200)}[rng.IntN(5)], 1<<16-1))
				added[positions[i]]++
				for p := int(runs[i].First); p <= int(runs[i].Last); p++ {
					if word := uint16(p / 64); word == runs[i].First/64 || word == runs[i].Last/64 {
						added[p]++
					} else {
						wantLong = true
					}
				}
			}
			var c Carries
			isa.AddPositions(plane, positions, &c)
			if long := AddRunEnds(isa, plane, runs, &c); long != wantLong {
				t.Fatalf("long = %t", long)
			}
			for i, carried := range c.Bits[:c.N] {
				if carried == 0 {
					t.Fatal("an empty carry is listed")
				}
				for bit := range 64 {
					added[int(c.Words[i])*64+bit] -= 2 * int64(carried>>bit&1)
				}
			}
			for p, sum := range added {
				if bitAt(&before, p)+sum != bitAt(plane, p) {
					t.Fatalf("position %d is wrong", p)
				}
			}
		}
	})
}

func TestMalformedWindowsAreRefused(t *testing.T) {
	for _, w := range []Window{{0, 0}, {-Block, Block}, {0, Words + Block}, {0, Block + 1}, {2 * Block, Block}} {
		func() {
			defer func() {
				if got := recover(); got != "simd: malformed window" {
					t.Errorf("%v: panic = %v", w, got)
				}
			}()
			Active().Fold(new(Plane), nil, w)
		}()
	}
}

func TestWordLoops(t *testing.T) {
	onEachISA(t, func(t *testing.T, isa ISA, rng *rand.Rand) {
		for round := range 240 {
			from, to := bounds[round%len(bounds)].From, bounds[round%len(bounds)].To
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
			w, planes := bounds[round/8], randomPlanes(rng, 1+round%8)
			var counters Counters
			for i := range counters {
				counters[i] = uint8(rng.Uint32())
			}
			left, e := counters, expect(planes...)
			for position := w.From * 64; position < w.To*64; position++ {
				e.set(position, int64(counters[position]))
				left[position] = 0
			}
			if isa.Slice(planes, &counters, w); counters != left || !e.met() {
				t.Fatalf("Slice of %d bits on %v is wrong", len(planes), w)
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
