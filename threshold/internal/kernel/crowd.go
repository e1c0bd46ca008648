package kernel

import (
	"math"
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

// Crowds need a mean of so many terms for each key, and of at most so many ids in each term.
const minCrowdTerms, maxCrowdIDs = 2048, 4

func (e *extent) suitsCrowds(levels uint16) bool {
	return int64(e.terms/minCrowdTerms) >= e.keys() && e.ids <= maxCrowdIDs*int64(e.terms) && levels <= math.MaxUint8
}

// herd makes a crowd for each key.
func (g *grouper) herd(j *Job, e *extent, poller *poll.Poller) {
	g.crowds = resize(g.crowds, int(e.keys()))
	share := int(e.ids / e.keys())
	for i := range g.crowds {
		g.crowds[i] = crowd{key: e.lo + int64(i), members: slices.Grow(g.crowds[i].members[:0], share+share/8)}
	}
	var buffer []uint16
	for i, input := range j.Inputs {
		weight, chunks := uint8(weightOf(j.Weights, i)), input.Chunks()
		if weight == 0 || poller.Stop(int(input.Len())) {
			continue
		}
		for at := range chunks {
			chunk := &chunks[at]
			c := &g.crowds[chunk.Key-e.lo]
			if c.weight += int64(weight); chunk.Len == 1 {
				c.members = append(c.members, member{chunk.First, weight})
				continue
			}
			if buffer = append(buffer[:0], chunk.First, chunk.Last); chunk.Len > len(buffer) {
				buffer = chunk.AppendLows(buffer[:0])
			}
			for _, low := range buffer {
				c.members = append(c.members, member{low, weight})
			}
		}
	}
	for i := range g.crowds {
		if c := &g.crowds[i]; c.weight >= j.Function.Lowest() {
			g.groups = append(g.groups, group{weight: c.weight, crowd: c})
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
