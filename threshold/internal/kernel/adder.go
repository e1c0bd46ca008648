package kernel

import (
	"math/bits"

	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

// maxLevels is above the number of bits in any count: 16 of weight, and those of the number of inputs.
const maxLevels = 60

// adder sums any number of planes. It only lists them, so that most sums take
// one pass; a level that fills is replaced by the bits of its sum.
type adder struct {
	isa    simd.ISA
	pool   *planePool
	window simd.Window
	// parityOnly says that nothing but the lowest bit of the counts will be asked for.
	parityOnly bool

	top     int   // no level from here up has a plane
	highest int64 // the sum of the weights

	sum   simd.Sum
	steps []simd.Step
	saved [max(maxTableBits, simd.MaxWidth)]*simd.Plane // for the method that ends a sum
	bits  []*simd.Plane

	levels [maxLevels]level
}

// level is a stack of planes of one weight.
type level struct {
	n      uint
	pooled uint64 // a bit for each plane
	planes [fullLevel]*simd.Plane
}

const (
	fullLevel = 64
	// maxSum is what one pass counts exactly, with the overflow as its top bit.
	maxSum = 2<<simd.MaxWidth - 1
	// A level with more planes than this is quicker in a pass of its own than in that of a lower level.
	maxJoining = 6
)

func (a *adder) begin(w simd.Window, parityOnly bool) {
	a.window, a.parityOnly, a.highest = w, parityOnly, 0
}

// room returns places, which the caller must fill, for one to n more planes at a level.
func (a *adder) room(at, n int) []*simd.Plane {
	l := &a.levels[at]
	if l.n == fullLevel {
		a.compress(at)
	}
	room := l.planes[l.n:min(l.n+uint(n), fullLevel)]
	l.n, a.top, a.highest = l.n+uint(len(room)), max(a.top, at+1), a.highest+int64(len(room))<<(at&63)
	return room
}

func (a *adder) add(s summand) {
	a.highest += 1 << (s.level & 63)
	a.push(s)
}

func (a *adder) push(s summand) {
	l := &a.levels[s.level]
	if l.n == fullLevel {
		a.compress(s.level)
	}
	if s.pooled {
		l.pooled |= 1 << (l.n % fullLevel)
	}
	l.planes[l.n%fullLevel], l.n, a.top = s.plane, l.n+1, max(a.top, s.level+1)
}

// take empties a level. Its planes stay valid until the pool is next used, and the slice until the next push.
func (a *adder) take(at int) []*simd.Plane {
	l := &a.levels[at]
	for ; l.pooled != 0; l.pooled &= l.pooled - 1 {
		a.pool.put(l.planes[bits.TrailingZeros64(l.pooled)%fullLevel])
	}
	planes := l.planes[:l.n]
	l.n = 0
	return planes
}

// join moves the planes of some levels, a bit for each, to the sum whose ones are at the base.
func (a *adder) join(levels uint64, base int) {
	others := a.sum.Others[:0]
	for row := uint(0); levels != 0; row++ {
		for at := range eachBit(levels) {
			if l := &a.levels[at]; row < l.n {
				others = append(others, simd.Addend{Plane: l.planes[row%fullLevel], Level: at - base})
			} else {
				a.take(at)
				levels &^= 1 << (at & 63)
			}
		}
	}
	a.sum.Others = others
}

// compress replaces a level, and the few planes above it, by the bits of their sum.
func (a *adder) compress(at int) {
	if a.parityOnly {
		a.dropCarries(at)
		return
	}
	total, joining := a.levels[at].n, uint64(0)
	for above := 1; above <= simd.MaxWidth; above++ {
		if n := a.levels[at+above].n; n <= maxJoining && total+n<<above <= maxSum {
			total, joining = total+n<<above, joining|1<<above
		}
	}
	var buffer [simd.MaxWidth + 1]*simd.Plane
	width := max(bits.Len(total)-1, simd.MinWidth)
	outputs := buffer[:copy(buffer[:], a.pool.take(width+1))]

	s := &a.sum
	s.Ones, s.Width, s.Start = a.take(at), width, 0
	s.Bits, s.Overflow, s.OnlyOverflowed = append(s.Bits[:0], outputs[:width]...), outputs[width], false
	a.join(joining<<at, at)
	a.isa.Add(s, a.window)
	for bit, plane := range outputs {
		if total>>bit == 0 {
			a.pool.put(plane)
		} else {
			a.push(summand{plane, at + bit, true})
		}
	}
}

// dropCarries replaces the planes of the lowest level by their XOR, and those of any other by nothing.
func (a *adder) dropCarries(at int) {
	a.steps = a.steps[:0]
	if a.stepAll(simd.XorWith, at); at == 0 {
		plane := a.pool.get()
		a.isa.Fold(plane, a.steps, a.window)
		a.push(summand{plane, 0, true})
	}
}

// discard drops the planes that the test has no use for.
func (a *adder) discard() {
	for at := range a.top {
		a.take(at)
	}
	a.top = 0
}

// release forgets the inputs.
func (a *adder) release() {
	for at := range weightBits {
		if l := &a.levels[at]; l.planes[0] != nil {
			clear(l.planes[:])
		}
	}
	clear(a.sum.Others[:cap(a.sum.Others)])
	clear(a.steps[:cap(a.steps)])
}
