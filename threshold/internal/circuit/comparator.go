package circuit

import "github.com/sqlite-quorum/sqlite-quorum/threshold/internal/symmetric"

// compare returns the wire that is true where f accepts count.
//
// For a threshold this is the comparator against a constant: an AND for each 1 of T and an OR for each 0,
// above T's lowest 1. It is the report's prefix-match formula with the common prefixes factored out,
// which takes at most n − 1 gates for n bits rather than 2n − 3.
func (g *graph) compare(count number, f *symmetric.Function) wire {
	if f.IsParity() {
		return count[0]
	}
	return g.differs(count, 0, f)
}

// differs returns the wire that is true where f(base + low) is not f(base). It splits on the top bit of low.
// Tracking the difference, rather than f itself, keeps NOT out of the circuit.
func (g *graph) differs(low number, base int64, f *symmetric.Function) wire {
	atBase, until := f.Stretch(base)
	if until >= min(base+1<<len(low)-1, f.N()) || g.abandoned {
		return zero
	}
	top, rest := low[len(low)-1], low[:len(low)-1]
	middle := base + 1<<len(rest)
	below := g.differs(rest, base, f)
	if middle > f.N() {
		return below
	}
	above := g.differs(rest, middle, f)
	flips := f.Accepts(middle) != atBase
	switch {
	case above == below && flips:
		return g.xor(top, below)
	case above == below:
		return below
	case above == zero && flips:
		return g.or(top, below)
	case flips:
		return g.or(g.andNot(top, above), g.andNot(below, top))
	default:
		return g.or(g.and(top, above), g.andNot(below, top))
	}
}
