package kernel

import (
	"math"
	"math/bits"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/poll"
)

// A crowd stands for the terms of one key where the inputs are very many and very sparse.
// Their ids are copied out in one pass, since each return to a header would miss the cache.
type crowd struct {
	key     int64
	weight  int64
	members []member
}

type member struct {
	low    uint16
	weight uint8
}

const (
	// Crowds need a mean of so many terms for each key, and of at most so many ids in each term.
	minCrowdTerms, maxCrowdIDs = 2048, 4
	crowdSample                = 256
	// crowdBatch inputs are brought into the cache together, by a loop whose misses overlap.
	crowdBatch = 128
)

// crowdTerms estimates, from a sample, the terms of inputs that suit crowds. It is 0 for others.
func crowdTerms(inputs []*idset.Set, levels uint16) int64 {
	if len(inputs) < minCrowdTerms || levels > math.MaxUint8 {
		return 0
	}
	var terms, ids int64
	step := len(inputs) / crowdSample
	for i := 0; i < len(inputs); i += step {
		terms, ids = terms+int64(len(inputs[i].Chunks())), ids+inputs[i].Len()
	}
	if ids > maxCrowdIDs*terms {
		return 0
	}
	return terms * int64(step)
}

// herd makes a crowd for each key. It gives up on too many keys or ids for about so many terms.
func (g *grouper) herd(j *Job, terms int64, poller *poll.Poller) (done bool) {
	maxKeys, idsLeft := terms/minCrowdTerms, 2*maxCrowdIDs*terms
	// Keys in so short a range differ in their low bits, so the range need not be known first.
	g.crowds = resize(g.crowds, 1<<bits.Len64(uint64(maxKeys)))
	for i := range g.crowds {
		g.crowds[i] = crowd{members: g.crowds[i].members[:0]}
	}
	e := emptyExtent
	for from := 0; from < len(j.Inputs); from += crowdBatch {
		batch := j.Inputs[from:min(from+crowdBatch, len(j.Inputs))]
		if e = e.with(batch); e.terms > 0 && e.keys() > maxKeys {
			return false
		}
		for i, input := range batch {
			if idsLeft -= input.Len(); idsLeft < 0 {
				return false
			}
			if weight := weightOf(j.Weights, from+i); weight != 0 && !poller.Stop(int(input.Len())) {
				g.enrol(input.Chunks(), uint8(weight))
			}
		}
	}
	for key := e.lo; key <= e.hi; key++ {
		if c := g.crowdOf(key); c.weight >= j.Function.Lowest() {
			c.key, g.groups = key, append(g.groups, group{weight: c.weight, crowd: c})
		}
	}
	return true
}

func (g *grouper) crowdOf(key int64) *crowd { return &g.crowds[key&int64(len(g.crowds)-1)] }

func (g *grouper) enrol(chunks []idset.Chunk, weight uint8) {
	for i := range chunks {
		chunk := &chunks[i]
		c := g.crowdOf(chunk.Key)
		if c.weight += int64(weight); cap(c.members)-len(c.members) < chunk.Len {
			c.members = slices.Grow(c.members, len(c.members)+chunk.Len) // append would copy them more often
		}
		switch chunk.Len {
		case 1:
			c.members = append(c.members, member{chunk.First, weight})
		case 2:
			c.members = append(c.members, member{chunk.First, weight}, member{chunk.Last, weight})
		default:
			g.lows = chunk.AppendLows(g.lows[:0])
			for _, low := range g.lows {
				c.members = append(c.members, member{low, weight})
			}
		}
	}
}

// countCrowd outputs the accepted ids of a crowd.
func (w *worker) countCrowd(c *crowd) {
	f := frame{Window: simd.Cover(0, idset.Words-1)}
	w.scatter.window = f.Window
	w.adder.begin(f.Window, w.needsOnlyParity())
	counters, seen := w.zeroCounters(), uint8(0)
	for batch := range slices.Chunk(c.members, idset.ChunkSize) {
		if w.stop(len(batch) * wordCost) {
			return
		}
		for _, m := range batch {
			count := counters[m.low] + m.weight
			if counters[m.low], seen = count, seen|count; count < m.weight {
				w.carryOut(m.low)
			}
		}
	}
	w.addCounters(seen)
	w.scatter.handTo(&w.adder)
	w.finish(c.key, f, c.weight)
	w.scatter.end()
}
