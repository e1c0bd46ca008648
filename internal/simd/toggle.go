package simd

import "unsafe"

// MaxCarries is the capacity of Carries.
const MaxCarries = 1024

// Carries lists the bits that were already set when they were added to a plane.
type Carries struct {
	N     int
	Bits  [MaxCarries]uint64
	Words [MaxCarries]uint16
}

// Room returns the number of words that may still be added.
func (c *Carries) Room() int { return MaxCarries - c.N }

func (c *Carries) reserve(n int) {
	if c.N < 0 || n > c.Room() {
		panic("simd: no room for carries")
	}
}

// add always writes an entry and only sometimes counts it, so that no branch depends on the data.
func (c *Carries) add(plane *Plane, word uint16, bits uint64, n int) int {
	old := plane[word%Words]
	plane[word%Words], bits = old^bits, old&bits
	c.Bits[n&(MaxCarries-1)], c.Words[n&(MaxCarries-1)] = bits, word
	if bits != 0 {
		n++
	}
	return n
}

// AddWord adds some bits of one word to a plane.
func (c *Carries) AddWord(plane *Plane, word uint16, bits uint64) {
	c.reserve(1)
	c.N = c.add(plane, word, bits, c.N)
}

// AddTo adds the carries to a plane, and replaces them by theirs.
func (c *Carries) AddTo(plane *Plane) {
	n := 0
	for i, bits := range c.Bits[:c.N] {
		n = c.add(plane, c.Words[i], bits, n)
	}
	c.N = n
}

// AddPositions adds one bit at each position to a plane.
func (isa ISA) AddPositions(plane *Plane, positions []uint16, c *Carries) {
	c.reserve(len(positions))
	isa.addPositions(plane, positions, c)
}

func addPositionsGo(plane *Plane, positions []uint16, c *Carries) {
	n := c.N
	for _, position := range positions {
		n = c.add(plane, position/64, 1<<(position%64), n)
	}
	c.N = n
}

// span is the positions from First to Last, both included.
type span = struct{ First, Last uint16 }

// AddRunEnds adds to a plane the first and the last word of each run, and
// reports whether any run has words between those.
func AddRunEnds[Run ~span](isa ISA, plane *Plane, runs []Run, c *Carries) (long bool) {
	c.reserve(2 * len(runs))
	return isa.addRunEnds(plane, unsafe.Slice((*span)(unsafe.Pointer(unsafe.SliceData(runs))), len(runs)), c)
}

func addRunEndsGo(plane *Plane, runs []span, c *Carries) (long bool) {
	n := c.N
	for _, r := range runs {
		first, last := r.First/64, r.Last/64
		head, tail := ^uint64(0)<<(r.First%64), ^uint64(0)>>(63-r.Last%64)
		if first != last {
			n, head, long = c.add(plane, first, head, n), ^uint64(0), long || last-first > 1
		}
		n = c.add(plane, last, head&tail, n)
	}
	c.N = n
	return long
}
