package simd

// The least and the most bits in the counters of a Sum.
const (
	MinWidth = 2
	MaxWidth = 6
)

// Sum is one pass that adds planes into a counter for each position. The
// counters stay in registers, so each input is read once and nothing else is.
type Sum struct {
	Ones   []*Plane // each adds 1
	Others []Addend // quickest in stretches of ascending level
	Width  int
	Start  int // of every counter. From 2^Width - T, it overflows where the sum reaches T.

	// No output may be an input.
	Bits     []*Plane // none, or one for each bit of the counters
	Overflow *Plane
	// OnlyOverflowed says that Bits will be read only where a counter overflowed, so a loop may leave the rest as it is.
	OnlyOverflowed bool

	counter *counter // the portable loop's memory
}

// Addend is a plane that adds 2^Level.
type Addend struct {
	Plane *Plane
	Level int
}

// Add runs a sum over a window, and returns the number of counters that overflowed.
func (isa ISA) Add(s *Sum, w Window) int {
	if s.Width < MinWidth || s.Width > MaxWidth || len(s.Bits) != 0 && len(s.Bits) != s.Width {
		panic("simd: planes do not fit the counters")
	}
	w.check()
	var start [MaxWidth]uint64
	for level := range start {
		start[level] = -uint64(s.Start >> level & 1)
	}
	n := len(s.Others)
	s.Others = append(s.Others, Addend{Level: -1})[:n] // where the assembly stops
	return isa.sum(s, &start, w.From, w.To)
}

func sumGo(s *Sum, start *[MaxWidth]uint64, from, to int) int {
	if s.counter == nil {
		s.counter = new(counter)
	}
	c := s.counter
	for at := from; at < to; at += Block {
		c.begin(start[:s.Width])
		ones := s.Ones
		for ; len(ones) >= 4; ones = ones[4:] {
			fours := c.vacant(2)
			addFour(&c.bits, fours, blockAt(ones[0], at), blockAt(ones[1], at), blockAt(ones[2], at), blockAt(ones[3], at))
			c.add(2, fours)
		}
		for _, plane := range ones {
			c.add(0, blockAt(plane, at))
		}
		for _, addend := range s.Others {
			c.add(addend.Level, blockAt(addend.Plane, at))
		}
		c.settle()
		for level, plane := range s.Bits {
			*blockAt(plane, at) = c.bits[level]
		}
		*blockAt(s.Overflow, at) = c.bits[s.Width]
	}
	return countGo(s.Overflow[from:to])
}

// counter is the counters of one block. At each level an input waits for a second, since a full adder takes both.
type counter struct {
	width   int
	bits    [MaxWidth + 1]block // the last in use is the overflow
	waiting [MaxWidth + 1]*block
	carries [MaxWidth + 1][2]block
}

func (c *counter) begin(start []uint64) {
	c.width = len(start)
	for level, mask := range start {
		if c.bits[level] = (block{}); mask != 0 {
			c.bits[level] = *blockAt(&Ones, 0)
		}
	}
	c.bits[c.width] = block{}
}

// vacant returns room for a carry into a level.
func (c *counter) vacant(level int) *block {
	if c.waiting[level] == nil {
		return &c.carries[level][0]
	}
	return &c.carries[level][1]
}

func (c *counter) add(level int, x *block) {
	for ; level < c.width; level++ {
		y := c.waiting[level]
		if y == nil {
			c.waiting[level] = x
			return
		}
		carry := c.vacant(level + 1)
		addThree(&c.bits[level], carry, x, y)
		c.waiting[level], x = nil, carry
	}
	overflow := &c.bits[c.width]
	for i := 0; i < Block; i += 2 {
		overflow[i], overflow[i+1] = overflow[i]|x[i], overflow[i+1]|x[i+1]
	}
}

func (c *counter) settle() {
	for level := range c.width {
		if c.waiting[level] != nil {
			c.add(level, blockAt(&Zeros, 0))
		}
	}
}

func fullAdd(s, x, y uint64) (sum, carry uint64) {
	y ^= x
	sum = s ^ y
	return sum, ((x ^ s) | y) ^ sum
}

func addThree(sum, carry, x, y *block) {
	for i := range sum {
		sum[i], carry[i] = fullAdd(sum[i], x[i], y[i])
	}
}

// addFour adds to the two lowest bits, and leaves the carry in fours.
func addFour(bits *[MaxWidth + 1]block, fours, a, b, c, d *block) {
	for i := range fours {
		ones, x := fullAdd(bits[0][i], a[i], b[i])
		ones, y := fullAdd(ones, c[i], d[i])
		bits[0][i] = ones
		bits[1][i], fours[i] = fullAdd(bits[1][i], x, y)
	}
}
