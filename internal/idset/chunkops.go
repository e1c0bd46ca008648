package idset

import "math/bits"

// op is a binary set operation, as its truth table: bit 2x+y is the result for x and y.
type op uint8

const (
	and    op = 0b1000
	or     op = 0b1110
	xor    op = 0b0110
	andNot op = 0b0100
)

func (o op) keeps(inX, inY bool) bool {
	if inX {
		o >>= 2
	}
	if inY {
		o >>= 1
	}
	return o&1 != 0
}

// sparserFirst orders two chunks by kind: array, runs, bitset.
func sparserFirst(x, y *Chunk) (sparser, denser *Chunk) {
	if y.Kind == Array || x.Kind == Bitset {
		return y, x
	}
	return x, y
}

func combineChunks(x, y *Chunk, o op) Chunk {
	if o == and {
		x, y = sparserFirst(x, y)
	} else if o != andNot {
		y, x = sparserFirst(x, y)
	}
	switch {
	case x.Kind == Array && !o.keeps(false, true):
		var buf [MaxArrayLen]uint16
		kept := filter(buf[:0], x.Array(), y, o == and)
		if len(kept) == x.Len {
			return *x
		}
		return fromArray(x.Key, kept)
	case x.Kind != Bitset && y.Kind != Bitset:
		var bufX, bufY, buf [MaxRuns]Run
		return fromRuns(x.Key, sweep(buf[:0], x.AppendRuns(bufX[:0]), y.AppendRuns(bufY[:0]), o))
	}
	words := new([Words]uint64)
	x.OrInto(words)
	y.applyTo(words, o)
	return adoptBitset(x.Key, words)
}

func commonLen(x, y *Chunk) int {
	x, y = sparserFirst(x, y)
	n := 0
	switch {
	case x.Kind == Array:
		var buf [MaxArrayLen]uint16
		n = len(filter(buf[:0], x.Array(), y, true))
	case y.Kind == Runs:
		var buf [MaxRuns]Run
		for _, r := range sweep(buf[:0], x.Runs(), y.Runs(), and) {
			n += r.Len()
		}
	default:
		var words [Words]uint64
		x.OrInto(&words)
		for i, w := range y.Bitset() {
			n += bits.OnesCount64(w & words[i])
		}
	}
	return n
}

// filter appends the lows that are in c, or with wanted false those that are not.
func filter(dst, lows []uint16, c *Chunk, wanted bool) []uint16 {
	for _, low := range lows {
		if c.Contains(low) == wanted {
			dst = append(dst, low)
		}
	}
	return dst
}

// sweep combines two lists of runs by visiting their edges in order.
func sweep(dst, x, y []Run, o op) []Run {
	// Edge 2k opens run k and edge 2k+1 closes it, so an odd index is inside a run.
	edge := func(runs []Run, i int) int {
		switch {
		case i == 2*len(runs):
			return ChunkSize + 1
		case i%2 == 0:
			return int(runs[i/2].First)
		}
		return int(runs[i/2].Last) + 1
	}
	inside := false
	for i, j := 0, 0; i < 2*len(x) || j < 2*len(y); {
		ex, ey := edge(x, i), edge(y, j)
		at := min(ex, ey)
		if ex == at {
			i++
		}
		if ey == at {
			j++
		}
		if o.keeps(i%2 == 1, j%2 == 1) == inside {
			continue
		}
		if inside = !inside; inside {
			dst = append(dst, Run{First: uint16(at)})
		} else {
			dst[len(dst)-1].Last = uint16(at - 1)
		}
	}
	return dst
}

// applyTo replaces words by "words o c". Only a bitset supports and.
func (c *Chunk) applyTo(words *[Words]uint64, o op) {
	switch c.Kind {
	case Array:
		applyArray(words, c.Array(), o)
	case Runs:
		applyRuns(words, c.Runs(), o)
	default:
		for i, w := range c.Bitset() {
			if o == and {
				words[i] &= w
			} else {
				words[i] = o.apply(words[i], w)
			}
		}
	}
}

// apply computes or, xor or andNot of two words.
func (o op) apply(x, y uint64) uint64 {
	switch o {
	case or:
		return x | y
	case xor:
		return x ^ y
	default:
		return x &^ y
	}
}

func applyArray(words *[Words]uint64, lows []uint16, o op) {
	for _, low := range lows {
		words[low/64] = o.apply(words[low/64], 1<<(low%64))
	}
}

func applyRuns(words *[Words]uint64, runs []Run, o op) {
	for _, r := range runs {
		mask, last := ^uint64(0)<<(r.First%64), r.Last/64
		for i := r.First / 64; i < last; i++ {
			words[i] = o.apply(words[i], mask)
			mask = ^uint64(0)
		}
		words[last] = o.apply(words[last], mask&(^uint64(0)>>(63-r.Last%64)))
	}
}
