//go:build unix

package simd

import (
	"bytes"
	"math/rand/v2"
	"os"
	"runtime/debug"
	"slices"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"
)

// placement says where a trial's arguments lie. A loop that steps one byte over that edge of any of them faults.
type placement string

const (
	unguarded   placement = "unguarded"
	afterGuard  placement = "after a guard page"
	beforeGuard placement = "before a guard page"
)

// trial is one call of a loop, with each argument in a mapping of its own.
type trial struct {
	*testing.T
	isa       ISA
	rng       *rand.Rand
	placement placement
	window    Window
	mappings  [][]byte
	result    any
	data      [][]byte // the arguments that hold no addresses, to compare afterwards
}

// allocate has margins as large as Counters, so that a whole array fits around any window of it.
func (r *trial) allocate(size int) []byte {
	page := os.Getpagesize()
	wholePages := func(n int) int { return (n + page - 1) / page * page }
	margin, inner := wholePages(len(Counters{})), wholePages(size)
	mapping, err := unix.Mmap(-1, 0, inner+2*margin, unix.PROT_NONE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err != nil {
		r.Fatal(err)
	}
	r.mappings = append(r.mappings, mapping)
	open := mapping[margin : margin+inner]
	if r.placement == unguarded {
		open = mapping
	}
	if len(open) > 0 {
		if err := unix.Mprotect(open, unix.PROT_READ|unix.PROT_WRITE); err != nil {
			r.Fatal(err)
		}
	}
	if r.placement == beforeGuard {
		return mapping[margin+inner-size:][:size]
	}
	return mapping[margin:][:size]
}

func (r *trial) release() {
	for _, mapping := range r.mappings {
		if err := unix.Munmap(mapping); err != nil {
			r.Error(err)
		}
	}
}

func bytesOf[T any](values []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*int(unsafe.Sizeof(values[0])))
}

// place copies values into a new mapping.
func place[T any](r *trial, values ...T) []T {
	memory := r.allocate(len(bytesOf(values)))
	placed := unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(memory))), len(values))
	copy(placed, values)
	return placed
}

// compared is place for values that must end as they do under the Go loop.
func compared[T any](r *trial, values ...T) []T {
	placed := place(r, values...)
	r.data = append(r.data, bytesOf(placed))
	return placed
}

func (r *trial) words(n int) []uint64 { return compared(r, randomPlane(r.rng)[:n]...) }

func (r *trial) wholePlane() *Plane { return (*Plane)(r.words(Words)) }

// plane returns a plane of which only the window exists, as with a summary that stands for one.
func (r *trial) plane() *Plane {
	return (*Plane)(unsafe.Add(unsafe.Pointer(&r.words(r.window.Len())[0]), -8*r.window.From))
}

func (r *trial) planes(n int) []*Plane {
	planes := make([]*Plane, n)
	for i := range planes {
		planes[i] = r.plane()
	}
	return place(r, planes...)
}

func (r *trial) packedInputs() []*Packed {
	inputs := make([]*Packed, r.rng.IntN(8))
	for i := range inputs {
		p, before := randomPacked(r.rng), bytesBefore(true, false)
		words := compared(r, unsafe.Slice((*uint64)(p.at(-before)), (p.Bytes(true, false)+7)/8)...)
		inputs[i] = (*Packed)(unsafe.Pointer(&words[before/8]))
	}
	return place(r, inputs...)
}

// carries returns a list that is empty, full or between.
func (r *trial) carries() *Carries {
	c := &place(r, Carries{n: []int{0, r.rng.IntN(MaxCarries), MaxCarries - MaxPacked, MaxCarries}[r.rng.IntN(4)]})[0]
	for i := range c.n {
		c.bits[i], c.words[i] = r.rng.Uint64(), uint16(r.rng.IntN(Words))
	}
	return c
}

// noteCarries compares only the entries in use: the others are scratch.
func (r *trial) noteCarries(c *Carries) {
	r.data = append(r.data, bytesOf(c.bits[:c.n]), bytesOf(c.words[:c.n]))
}

// guardedLoops call each loop on random arguments, and note any result.
var guardedLoops = map[string]func(r *trial){
	"Add": func(r *trial) {
		width := MinWidth + r.rng.IntN(MaxWidth-MinWidth+1)
		others := make([]Addend, r.rng.IntN(8))
		for i := range others {
			others[i] = Addend{r.plane(), r.rng.IntN(width + 2)}
		}
		s := &Sum{
			Width: width, Start: r.rng.IntN(1 << width), Overflow: r.plane(),
			Ones: r.planes(r.rng.IntN(26)), Bits: r.planes(width * r.rng.IntN(2)),
			Others: place(r, slices.Concat(others, []Addend{{}})...)[:len(others)], // with room for the end mark
		}
		if r.isa != Go { // which keeps a pointer to the heap in it
			s = &place(r, *s)[0]
		}
		r.result = r.isa.Add(s, r.window)
	},
	"Fold": func(r *trial) {
		planes, steps := r.planes(4), make([]Step, r.rng.IntN(9))
		for i := range steps {
			steps[i] = Step{Action(r.rng.IntN(int(MoveTo) + 1)), planes[r.rng.IntN(len(planes))]}
		}
		r.result = r.isa.Fold(planes[0], place(r, steps...), r.window)
	},
	"Combine": func(r *trial) {
		n := r.window.Len()
		x, y := r.words(n), r.words(n)
		dst := [][]uint64{x, y, r.words(n)}[r.rng.IntN(3)]
		r.result = r.isa.Combine(Op(r.rng.IntN(int(AndNot)+1)), dst, x, y)
	},
	"Count": func(r *trial) { r.result = r.isa.Count(r.words(r.window.Len())) },
	"Wipe": func(r *trial) {
		r.isa.Wipe(r.words(r.window.Len()))
	},
	"Summarize": func(r *trial) {
		r.isa.Summarize((*Summary)(r.words(Block)), r.wholePlane())
	},
	"Spread": func(r *trial) {
		r.isa.Spread(r.plane(), (*Summary)(r.words(Block)), r.window)
	},
	"Slice": func(r *trial) {
		counts := make([]uint64, 8*r.window.Len())
		for i := range counts {
			counts[i] = r.rng.Uint64()
		}
		counters := (*Counters)(unsafe.Add(unsafe.Pointer(&compared(r, counts...)[0]), -64*r.window.From))
		r.isa.Slice(r.planes(1+r.rng.IntN(8)), counters, r.window)
	},
	"AddCarries": func(r *trial) {
		c := r.carries()
		r.isa.AddCarries(r.wholePlane(), c)
		r.noteCarries(c)
	},
	"AddPacked": func(r *trial) {
		c := r.carries()
		r.result = r.isa.AddPacked(r.wholePlane(), r.packedInputs(), c)
		r.noteCarries(c)
	},
	"AddSelected": func(r *trial) {
		c, selection := r.carries(), &place(r, Selection{})[0]
		selection.Select(SummaryIn(randomPlane(r.rng)))
		r.result = r.isa.AddSelected(r.wholePlane(), r.packedInputs(), selection, c)
		r.noteCarries(c)
	},
}

// outcome is what a loop returned and left in its arguments, or how it faulted.
type outcome struct {
	result any
	data   []byte
	fault  any
}

func runTrial(t *testing.T, loop func(*trial), isa ISA, where placement, seed int) (o outcome) {
	r := &trial{T: t, isa: isa, rng: rand.New(rand.NewPCG(uint64(seed), 3)), placement: where, window: bounds[seed%len(bounds)]}
	defer r.release()
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() { o.fault = recover() }()
	loop(r)
	o.result = r.result
	o.data = slices.Concat(r.data...)
	return o
}

// The Go loops run unguarded, since their checks for nil read the first word of a plane.
func TestAssemblyMatchesGoBetweenGuardPages(t *testing.T) {
	for _, isa := range Supported()[1:] {
		for name, loop := range guardedLoops {
			t.Run(isa.String()+"/"+name, func(t *testing.T) {
				for seed := range 120 {
					want := runTrial(t, loop, Go, unguarded, seed)
					for _, where := range []placement{afterGuard, beforeGuard} {
						got := runTrial(t, loop, isa, where, seed)
						if got.fault != nil || want.fault != nil {
							t.Fatalf("seed %d, %s: fault %v; in Go, %v", seed, where, got.fault, want.fault)
						}
						if got.result != want.result || !bytes.Equal(got.data, want.data) {
							t.Fatalf("seed %d, %s: result %v, want %v, or the memory differs", seed, where, got.result, want.result)
						}
					}
				}
			})
		}
	}
}

func TestGuardPagesCatchAnOverrunOfOneWord(t *testing.T) {
	for where, shift := range map[placement]int{afterGuard: -8, beforeGuard: 8} {
		overrun := func(r *trial) {
			shifted := unsafe.Add(unsafe.Pointer(&r.words(Block)[0]), shift)
			r.result = r.isa.Count((*block)(shifted)[:])
		}
		for _, isa := range Supported() {
			if runTrial(t, overrun, isa, where, 0).fault == nil {
				t.Errorf("%v, %s: no fault", isa, where)
			}
		}
	}
}
