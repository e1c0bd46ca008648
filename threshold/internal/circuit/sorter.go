package circuit

import "github.com/sqlite-quorum/sqlite-quorum/threshold/internal/symmetric"

// sorted is Batcher's odd-even merge sort, ones last: output k from the end is true where at least k inputs are.
func (g *graph) sorted(wires []wire) []wire {
	if len(wires) < 2 {
		return wires
	}
	half := len(wires) / 2
	return g.merged(g.sorted(wires[:half]), g.sorted(wires[half:]))
}

// merged is the odd-even merge of two sorted sequences of any lengths. A comparator is an AND and an OR.
func (g *graph) merged(a, b []wire) []wire {
	switch {
	case len(a) == 0:
		return b
	case len(b) == 0:
		return a
	case len(a) == 1 && len(b) == 1:
		return []wire{g.and(a[0], b[0]), g.or(a[0], b[0])}
	}
	evens := g.merged(everyOther(a), everyOther(b))
	odds := g.merged(everyOther(a[1:]), everyOther(b[1:]))
	out := append(make([]wire, 0, len(a)+len(b)), evens[0])
	evens = evens[1:]
	pairs := min(len(evens), len(odds))
	for i := range pairs {
		out = append(out, g.and(odds[i], evens[i]), g.or(odds[i], evens[i]))
	}
	return append(append(out, odds[pairs:]...), evens[pairs:]...)
}

func everyOther(wires []wire) []wire {
	out := make([]wire, (len(wires)+1)/2)
	for i := range out {
		out[i] = wires[2*i]
	}
	return out
}

// pick reads f off a sorter's outputs: each accepted range is one output without another.
func (g *graph) pick(sorted []wire, f *symmetric.Function) wire {
	atLeast := func(count int64) wire {
		if count > f.N() {
			return zero
		}
		return sorted[f.N()-count]
	}
	out := zero
	for r := range f.Ranges() {
		out = g.or(out, g.andNot(atLeast(r.Lo), atLeast(r.Hi+1)))
	}
	return out
}
