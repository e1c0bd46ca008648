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
	tag   uint64 // the weight, and above it for the radix sort the key's distance from the lowest
}

const weightBits = 16

func (t term) weight() uint16 { return uint16(t.tag) }

// group is the terms that share a key, or their crowd.
type group struct {
	terms  []term
	crowd  *crowd
	weight int64
}

func (g group) key() int64 {
	if g.crowd != nil {
		return g.crowd.key
	}
	return g.terms[0].chunk.Key
}

// grouper sorts the inputs' chunks by key, in linear time.
type grouper struct {
	groups       []group
	terms, spare []term
	starts       []int
	tabled       bool

	crowds []crowd
	lows   []uint16
}

// A table with a row for each key and a place in it for each input may have this many places, and so many more for each term.
const minPlaces, placesPerTerm = 1 << 12, 4

// extent is the number of some inputs' terms, and the range of their keys.
type extent struct {
	terms  int
	lo, hi int64
}

var emptyExtent = extent{lo: math.MaxInt64, hi: math.MinInt64}

func (e extent) with(inputs []*idset.Set) extent {
	for _, input := range inputs {
		if chunks := input.Chunks(); len(chunks) > 0 {
			e = extent{e.terms + len(chunks), min(e.lo, chunks[0].Key), max(e.hi, chunks[len(chunks)-1].Key)}
		}
	}
	return e
}

func (e extent) keys() int64 { return e.hi - e.lo + 1 }

// group returns, by ascending key, the groups that weigh enough to hold an accepted id.
func (g *grouper) group(j *Job, levels uint16, poller *poll.Poller) []group {
	g.groups, g.terms = g.groups[:0], g.terms[:0]
	if terms := crowdTerms(j.Inputs, levels); terms >= minCrowdTerms && g.herd(j, terms, poller) {
		return g.groups
	}
	g.crowds = nil
	e, lowest := emptyExtent.with(j.Inputs), j.Function.Lowest()
	if e.terms == 0 {
		return nil
	}
	if g.tabled = e.keys() <= int64(min(4*e.terms, (minPlaces+placesPerTerm*e.terms)/len(j.Inputs))); g.tabled {
		g.tabulate(j.Inputs, j.Weights, e.lo, int(e.keys()), lowest, poller)
	} else if g.collect(j.Inputs, j.Weights, e.lo, e.terms, poller); g.sort(bits.Len64(uint64(e.keys()-1)), poller) {
		g.split(lowest)
	}
	return g.groups
}

func weightOf(weights []uint16, input int) uint16 {
	if weights == nil {
		return 1
	}
	return weights[input]
}

// tabulate takes one pass where keys lie close together, as most rowids do.
func (g *grouper) tabulate(inputs []*idset.Set, weights []uint16, lo int64, keys int, lowest int64, poller *poll.Poller) {
	width := len(inputs)
	terms, ends := resize(g.terms, keys*width), resize(g.starts, keys)
	g.terms, g.starts = terms, ends
	for row := range ends {
		ends[row] = row * width
	}
	for i, input := range inputs {
		if weight, chunks := weightOf(weights, i), input.Chunks(); weight != 0 && !poller.Stop(len(chunks)) {
			fillColumn(terms, ends, chunks, lo, weight)
		}
	}
	for row, end := range ends {
		rowTerms := terms[row*width : end]
		weight := int64(len(rowTerms))
		if weights != nil {
			weight = totalWeight(rowTerms)
		}
		if weight >= lowest {
			g.groups = append(g.groups, group{terms: rowTerms, weight: weight})
		}
	}
}

// fillColumn keeps its variables in registers only as a function of its own.
//
//go:noinline
func fillColumn(terms []term, ends []int, chunks []idset.Chunk, lo int64, weight uint16) {
	for i := range chunks {
		end := &ends[chunks[i].Key-lo]
		terms[*end] = term{&chunks[i], uint64(weight)}
		*end++
	}
}

func totalWeight(terms []term) (weight int64) {
	for _, t := range terms {
		weight += int64(t.weight())
	}
	return weight
}

func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

func (g *grouper) collect(inputs []*idset.Set, weights []uint16, lo int64, total int, poller *poll.Poller) {
	terms := slices.Grow(g.terms, total)
	for i, input := range inputs {
		if weight, chunks := weightOf(weights, i), input.Chunks(); weight != 0 && !poller.Stop(len(chunks)) {
			for j := range chunks {
				terms = append(terms, term{&chunks[j], uint64(chunks[j].Key-lo)<<weightBits | uint64(weight)})
			}
		}
	}
	g.terms = terms
}

func (g *grouper) split(lowest int64) {
	for terms := g.terms; len(terms) > 0; {
		n, weight := 0, int64(0)
		for key := terms[0].tag >> weightBits; n < len(terms) && terms[n].tag>>weightBits == key; n++ {
			weight += int64(terms[n].weight())
		}
		if weight >= lowest {
			g.groups = append(g.groups, group{terms: terms[:n], weight: weight})
		}
		terms = terms[n:]
	}
}

// sort is a radix sort, from the lowest digit.
func (g *grouper) sort(keyBits int, poller *poll.Poller) (done bool) {
	if keyBits == 0 {
		return true
	}
	widest := min(max(bits.Len(uint(len(g.terms))), 6), 12)
	passes := (keyBits + widest - 1) / widest
	width := (keyBits + passes - 1) / passes
	g.spare, g.starts = resize(g.spare, len(g.terms)), resize(g.starts, 1<<width)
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
	if g.crowds != nil {
		clear(g.groups)
	}
	switch {
	case len(g.terms) == 0:
	case cap(g.terms) > max(1<<16, 16*len(g.terms)):
		*g = grouper{}
	case g.tabled:
		width := len(g.terms) / len(g.starts)
		for row, end := range g.starts {
			clear(g.terms[row*width : end])
		}
	default:
		clear(g.terms)
		clear(g.spare)
	}
	g.terms, g.spare = g.terms[:0], g.spare[:0]
}
