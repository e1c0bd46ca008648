package kernel

import (
	"math"
	"math/bits"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/poll"
)

// term is one chunk of one input.
type term struct {
	chunk *idset.Chunk
	tag   uint64 // the key's distance from the lowest key, then 16 bits of weight
}

const weightBits = 16

func (t term) weight() uint16 { return uint16(t.tag) }

// group is the terms that share a key.
type group struct {
	terms  []term
	weight int64
}

// grouper sorts the inputs' chunks by key, in linear time. Keys that lie close
// together, as most rowids do, take one pass of its radix sort.
type grouper struct {
	terms, spare []term
	starts       []int
	groups       []group
}

// group returns, by ascending key, the groups that weigh at least lowest.
func (g *grouper) group(inputs []*idset.Set, weights []uint16, lowest int64, poller *poll.Poller) []group {
	g.groups = g.groups[:0]
	if keyBits := g.collect(inputs, weights, poller); poller.Err() != nil || !g.sort(keyBits, poller) {
		return nil
	}
	for terms := g.terms; len(terms) > 0; {
		n, weight := 0, int64(0)
		for key := terms[0].tag >> weightBits; n < len(terms) && terms[n].tag>>weightBits == key; n++ {
			weight += int64(terms[n].weight())
		}
		if weight >= lowest {
			g.groups = append(g.groups, group{terms[:n], weight})
		}
		terms = terms[n:]
	}
	return g.groups
}

// collect lists the terms, and returns the number of bits in which their keys differ.
func (g *grouper) collect(inputs []*idset.Set, weights []uint16, poller *poll.Poller) int {
	total, lo, hi := 0, int64(math.MaxInt64), int64(math.MinInt64)
	for _, input := range inputs {
		if chunks := input.Chunks(); len(chunks) > 0 {
			total, lo, hi = total+len(chunks), min(lo, chunks[0].Key), max(hi, chunks[len(chunks)-1].Key)
		}
	}
	terms := slices.Grow(g.terms[:0], total)
	for i, input := range inputs {
		weight, chunks := uint16(1), input.Chunks()
		if weights != nil {
			weight = weights[i]
		}
		if weight == 0 || poller.Stop(len(chunks)) {
			continue
		}
		for j := range chunks {
			terms = append(terms, term{&chunks[j], uint64(chunks[j].Key-lo)<<weightBits | uint64(weight)})
		}
	}
	if g.terms = terms; len(terms) == 0 {
		return 0
	}
	return bits.Len64(uint64(hi - lo))
}

func (g *grouper) sort(keyBits int, poller *poll.Poller) (done bool) {
	if keyBits == 0 {
		return true
	}
	widest := min(max(bits.Len(uint(len(g.terms))), 6), 12)
	passes := (keyBits + widest - 1) / widest
	width := (keyBits + passes - 1) / passes
	g.spare = slices.Grow(g.spare[:0], len(g.terms))[:len(g.terms)]
	g.starts = slices.Grow(g.starts[:0], 1<<width)[:1<<width]
	for pass := range passes {
		if poller.Stop(len(g.terms)) {
			return false
		}
		sortByDigit(g.spare, g.terms, g.starts, uint(weightBits+pass*width))
		g.terms, g.spare = g.spare, g.terms
	}
	return true
}

// sortByDigit is a stable counting sort. The length of starts is the radix, a power of two.
func sortByDigit(dst, src []term, starts []int, shift uint) {
	mask := uint64(len(starts) - 1)
	clear(starts)
	for _, t := range src {
		starts[t.tag>>(shift&63)&mask]++
	}
	countsToStarts(starts)
	for _, t := range src {
		start := &starts[t.tag>>(shift&63)&mask]
		dst[*start] = t
		*start++
	}
}

func countsToStarts(counts []int) {
	total := 0
	for i, n := range counts {
		counts[i], total = total, total+n
	}
}

// release forgets the inputs, and frees the memory of a far larger job than the last.
func (g *grouper) release() {
	if cap(g.terms) > max(1<<16, 16*len(g.terms)) {
		*g = grouper{}
	}
	clear(g.terms)
	clear(g.spare)
	g.spare = g.spare[:0]
}
