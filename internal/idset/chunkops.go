package idset

import (
	"cmp"

	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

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
	case x.Kind == Array && y.Kind == Array:
		var buf [2 * MaxArrayLen]uint16
		return fromArray(x.Key, merge(buf[:0], x.Array(), y.Array(), o == or))
	case x.Kind != Bitset && y.Kind != Bitset && (o == and || x.pieces()+y.pieces() <= maxSweptPieces):
		var bufX, bufY, buf [maxSweptPieces]Run
		return fromRuns(x.Key, sweep(buf[:0], x.AppendRuns(bufX[:0]), y.AppendRuns(bufY[:0]), o))
	}
	var words [Words]uint64
	if x.Kind == Bitset && y.Kind == Bitset {
		simd.Active().Combine(o.vector(), words[:], x.Bitset()[:], y.Bitset()[:])
	} else {
		x.OrInto(&words)
		y.applyTo(&words, o)
	}
	ids := popcount(&words)
	if ids == x.Len && o != xor {
		return *x
	}
	return fromCountedBitset(x.Key, &words, ids)
}

// Past this many ids and runs, a pass over a bitset is cheaper than visiting their edges in order.
const maxSweptPieces = 128

// pieces returns the number of runs in a list of them, or else of ids.
func (c *Chunk) pieces() int { return cmp.Or(int(c.runs), c.Len) }

// merge appends the lows of two arrays in order, and those in both once or not at all.
func merge(dst, x, y []uint16, keepCommon bool) []uint16 {
	for len(x) > 0 && len(y) > 0 {
		a, b := x[0], y[0]
		if a != b || keepCommon {
			dst = append(dst, min(a, b))
		}
		x, y = x[1+ifBelow(b, a):], y[1+ifBelow(a, b):]
	}
	return append(append(dst, x...), y...)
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
		y.applyTo(&words, and)
		n = popcount(&words)
	}
	return n
}

// filter appends the lows that are in c, or with wanted false those that are not.
func filter(dst, lows []uint16, c *Chunk, wanted bool) []uint16 {
	if words := c.Bitset(); words != nil {
		return filterByBitset(dst, lows, words, wanted)
	}
	for _, low := range lows {
		if c.Contains(low) == wanted {
			dst = append(dst, low)
		}
	}
	return dst
}

// filterByBitset needs room in dst for all the lows.
func filterByBitset(dst, lows []uint16, words *[Words]uint64, wanted bool) []uint16 {
	n, flip := len(dst), uint64(1)
	if wanted {
		flip = 0
	}
	dst = dst[:n+len(lows)]
	for _, low := range lows {
		dst[n] = low
		n += int(words[low/64]>>(low%64)&1 ^ flip)
	}
	return dst[:n]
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
