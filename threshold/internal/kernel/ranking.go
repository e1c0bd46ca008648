package kernel

import (
	"cmp"
	"container/heap"
	"math/bits"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/poll"
)

// Ranking lists ids by descending count.
type Ranking interface {
	// Next returns the next lower count that occurs and the ids that have it, or no ids at the end.
	// After an error the ranking is of no use.
	Next() (count int64, ids *idset.Set, err error)
}

// tallyRanking reads, at each step, only the chunks that have its count, and finds their next count from the planes.
type tallyRanking struct {
	poller poll.Poller
	isa    simd.ISA
	chunks byBest
	runs   []idset.Run
	spare  [2][]uint64
}

// ranked is what is left of one chunk.
type ranked struct {
	members *idset.Chunk
	chunkCounts
	best   int64    // the highest count left, or 0
	left   []uint64 // with bits: the window of the ids left
	shared bool     // whether left is the set's own container
	steps  int
	sorted bool // whether the segments are a copy of those left, best first
}

// After this many steps, a chunk's remaining ids are sorted once instead of being searched at each.
const maxLazySteps = 128

// Ranking returns a new ranking, before its highest count.
func (t *Tally) Ranking(interrupt func() error) Ranking {
	r := &tallyRanking{poller: poll.Poller{Interrupt: interrupt}, isa: t.isa, chunks: make(byBest, len(t.chunks))}
	states := make([]ranked, len(t.chunks))
	for i := range states {
		c := &states[i]
		c.members, c.chunkCounts, c.best = &t.ids.Chunks()[i], t.chunks[i], t.chunks[i].uniform
		if r.stop(c) {
			return r
		}
		for _, s := range c.segments {
			c.best = max(c.best, s.count)
		}
		if c.bits != nil {
			c.start()
			c.best, _ = r.highest(c)
		}
		r.chunks[i] = c
	}
	heap.Init(&r.chunks)
	return r
}

// stop records the work of a step in one chunk, and reports whether the ranking must end.
func (r *tallyRanking) stop(c *ranked) bool {
	cycles := chunkCost
	if !c.sorted {
		cycles += len(c.segments) * wordCost
	}
	if c.bits != nil {
		cycles += passCost(r.isa, 2*len(c.bits.planes)+passPlanes, c.bits.Len())
	}
	return r.poller.Stop(cycles / cyclesPerPollUnit)
}

func (r *tallyRanking) Next() (count int64, ids *idset.Set, err error) {
	if len(r.chunks) == 0 || r.poller.Err() != nil {
		return 0, nil, r.poller.Err()
	}
	var out idset.Builder
	for count = r.chunks[0].best; len(r.chunks) > 0 && r.chunks[0].best == count; {
		c := r.chunks[0]
		if c.steps++; c.steps == maxLazySteps {
			c.sortRest()
			r.poller.Stop(len(c.segments) * searchCost / cyclesPerPollUnit)
		}
		if r.stop(c) {
			return 0, nil, r.poller.Err()
		}
		switch {
		case c.bits != nil:
			r.takeBits(c, &out)
		case c.segments != nil:
			r.takeSegments(c, &out)
		default:
			out.AddChunk(*c.members)
			c.best = 0
		}
		if c.best == 0 {
			heap.Pop(&r.chunks)
		} else {
			heap.Fix(&r.chunks, 0)
		}
	}
	return count, out.Set(), nil
}

func (c *ranked) start() {
	if words := c.members.Bitset(); words != nil {
		c.left, c.shared = c.bits.Of(words), true
		return
	}
	var words simd.Plane
	c.members.OrInto(&words)
	c.left = slices.Clone(c.bits.Of(&words))
}

// highest narrows the ids left, from the top bit down, to those with the highest count.
func (r *tallyRanking) highest(c *ranked) (count int64, ids []uint64) {
	ids = c.left
	for level, plane := range slices.Backward(c.bits.planes) {
		if r.spare[0] = resize(r.spare[0], len(ids)); r.isa.Combine(simd.And, r.spare[0], ids, plane) {
			count, ids = count|1<<level, r.spare[0]
			r.spare[0], r.spare[1] = r.spare[1], ids
		}
	}
	return count, ids
}

func (r *tallyRanking) takeBits(c *ranked, out *idset.Builder) {
	_, ids := r.highest(c)
	out.AddWindow(c.members.Key, c.bits.Window, ids)
	if c.shared {
		c.left, c.shared = slices.Clone(c.left), false
	}
	r.isa.Combine(simd.AndNot, c.left, c.left, ids)
	c.best, _ = r.highest(c)
}

func (r *tallyRanking) takeSegments(c *ranked, out *idset.Builder) {
	runs, next := r.runs[:0], int64(0)
	for _, s := range c.segments {
		if s.count == c.best {
			runs = append(runs, s.Run)
		} else if s.count < c.best {
			if next = max(next, s.count); c.sorted {
				break
			}
		}
	}
	if c.sorted {
		c.segments = c.segments[len(runs):]
	}
	out.AddRuns(c.members.Key, runs)
	r.runs, c.best = runs, next
}

func (c *ranked) sortRest() {
	rest := slices.DeleteFunc(slices.Clone(c.segments), func(s segment) bool { return s.count > c.best })
	for word, w := range c.left {
		for ; w != 0; w &= w - 1 {
			low := uint16((c.bits.From+word)*64 + bits.TrailingZeros64(w))
			rest = append(rest, segment{idset.Run{First: low, Last: low}, c.bits.count(low)})
		}
	}
	slices.SortFunc(rest, func(x, y segment) int { return cmp.Or(cmp.Compare(y.count, x.count), cmp.Compare(x.First, y.First)) })
	c.segments, c.bits, c.left, c.sorted = rest, nil, nil, true
}

// byBest is a heap of chunks: the highest count first, then the lowest key.
type byBest []*ranked

func (h byBest) Len() int      { return len(h) }
func (h byBest) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h *byBest) Push(x any)   { *h = append(*h, x.(*ranked)) }

func (h byBest) Less(i, j int) bool {
	return h[i].best > h[j].best || h[i].best == h[j].best && h[i].members.Key < h[j].members.Key
}

func (h *byBest) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
