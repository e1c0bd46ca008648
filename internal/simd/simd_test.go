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

// excuse accepts whatever the planes hold in a window, except at some positions.
func (e *expectation) excuse(except *Plane, w Window) {
	for i, p := range e.planes {
		for word := w.From; word < w.To; word++ {
			e.want[i][word] = e.want[i][word]&except[word] | p[word]&^except[word]
		}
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

func TestSum(t *testing.T) {
	onEachISA(t, func(t *testing.T, isa ISA, rng *rand.Rand) {
		planes := randomPlanes(rng, 40)
		for round := range 400 {
			w, width := randomWindow(rng), MinWidth+round%(MaxWidth-MinWidth+1)
			s := Sum{Width: width, Start: rng.IntN(1 << width), Overflow: randomPlane(rng), Bits: randomPlanes(rng, width*rng.IntN(2))}
			for range []int{round / 5 % 18, rng.IntN(2 << width)}[rng.IntN(2)] {
				s.Ones = append(s.Ones, planes[rng.IntN(len(planes))])
			}
			for range rng.IntN(2) * rng.IntN(6) {
				s.Others = append(s.Others, Addend{planes[rng.IntN(len(planes))], rng.IntN(width + 2)})
			}
			s.OnlyOverflowed = rng.IntN(3) == 0
			bits, overflow, want := expect(s.Bits...), expect(s.Overflow), 0
			for position := w.From * 64; position < w.To*64; position++ {
				sum := int64(s.Start)
				for _, p := range s.Ones {
					sum += bitAt(p, position)
				}
				for _, addend := range s.Others {
					sum += bitAt(addend.Plane, position) << addend.Level
				}
				bits.set(position, sum)
				overflow.set(position, min(sum>>width, 1))
				want += int(min(sum>>width, 1))
			}
			got := isa.Add(&s, w)
			if s.OnlyOverflowed {
				bits.excuse(s.Overflow, w)
			}
			if got != want || !bits.met() || !overflow.met() {
				t.Fatalf("%d ones and %d others in %d bits on %v: %d overflow, want %d, or others", len(s.Ones), len(s.Others), width, w, got, want)
			}
		}
	})
}

func TestFold(t *testing.T) {
	onEachISA(t, func(t *testing.T, isa ISA, rng *rand.Rand) {
		for range 300 {
			planes, w := randomPlanes(rng, 6), randomWindow(rng)
			steps, operands := make([]Step, rng.IntN(9)), []int{}
			for i := range steps {
				x := rng.IntN(len(planes))
				steps[i], operands = Step{Action(rng.IntN(int(MoveTo) + 1)), planes[x]}, append(operands, x)
			}
			e, want := expect(planes...), 0
			for position := w.From * 64; position < w.To*64; position++ {
				var kept int64
				for i, step := range steps {
					x := bitAt(&e.want[operands[i]], position)
					if step.Action == MoveTo {
						setBit(&e.want[operands[i]], position, kept)
					}
					kept = [...]int64{OrWith: kept | x, AndWith: kept & x, XorWith: kept ^ x, MoveTo: 0}[step.Action]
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
			op, marks := Op(rng.IntN(4)), Summary(y[:])
			combined, spread, count, nonzero := *got, *got, 0, false
			for i := from; i < to; i++ {
				combined[i] = [...]uint64{And: x[i] & y[i], Or: x[i] | y[i], Xor: x[i] ^ y[i], AndNot: x[i] &^ y[i]}[op]
				spread[i] = ^uint64(0) * (marks[i/64] >> (i % 64) & 1)
				count, nonzero = count+bits.OnesCount64(x[i]), nonzero || combined[i] != 0
			}
			if isa.Combine(op, got[from:to], x[from:], y[from:]) != nonzero || *got != combined {
				t.Fatalf("Combine(%d) of words %d to %d is wrong", op, from, to)
			}
			if isa.Spread(got, &marks, Window{from, to}); *got != spread {
				t.Fatalf("Spread of words %d to %d is wrong", from, to)
			}
			if n := isa.Count(x[from:to]); n != count {
				t.Fatalf("Count of words %d to %d = %d, want %d", from, to, n, count)
			}
			clear(spread[from:to])
			if isa.Wipe(got[from:to]); *got != spread {
				t.Fatalf("Wipe of words %d to %d is wrong", from, to)
			}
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
