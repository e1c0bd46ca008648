package collect

import (
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/criteria"
	"github.com/sqlite-quorum/sqlite-quorum/threshold"
)

// contenders finds the best k rows of sets that have postponed ranges, without completing those.
//
// It takes the segments in stages of growing size. The k-th best count so far tells how much a row of the next
// stage must count. Only rows that could reach it by meeting every postponed range are looked up in those.
type contenders struct {
	sets   *criteria.Sets
	counts threshold.Counts
	// k and sortedBelow are as in threshold.Query.Leaders.
	k, sortedBelow int64

	// best has the k highest counts so far, descending, and rows at least the rows that have them.
	best []int64
	rows idset.Accumulator
	// found has, for each postponed range, its chunks in the stages so far. It is nil for other inputs.
	found [][]idset.Chunk
}

// forBest returns a query that has the same best k rows as the selection, and may have no others.
func (m *matches) forBest(k, sortedBelow int64) (*threshold.Query, error) {
	if m.Sets.IsComplete() || k > MaxExpected {
		return &m.Sets.Query, m.Sets.Complete()
	}
	c := contenders{sets: &m.Sets, counts: m.Counts, k: k, sortedBelow: sortedBelow, found: make([][]idset.Chunk, len(m.Sets.Inputs))}
	live := m.Sets.Universe.Chunks()
	for size := 1; len(live) > 0; size *= 2 {
		stage := live[:min(size, len(live))]
		// The sorted segments can rule out ties too, so they share no stage with the others.
		sorted, _ := idset.Search(stage, sortedBelow>>idset.ChunkBits)
		if sorted > 0 {
			stage = stage[:sorted]
		}
		live = live[len(stage):]
		if err := c.addStage(stage); err != nil {
			return nil, err
		}
	}
	q := m.Sets.Only(c.rows.Set())
	q.Inputs = slices.Clone(q.Inputs)
	for i, chunks := range c.found {
		if chunks != nil {
			q.Inputs[i] = idset.FromChunks(chunks)
		}
	}
	return &q, nil
}

func (c *contenders) addStage(live []idset.Chunk) error {
	known := c.sets.Only(idset.FromChunks(live))
	known.Threads = 1 // Most chunks are masked, which the kernel's estimate of the work leaves out.
	candidates, err := known.Select(threshold.AtLeast(c.needed(&live[len(live)-1]) - c.sets.PostponedWeight()))
	if err != nil || candidates.IsEmpty() {
		return err
	}
	q, err := c.sets.Among(candidates)
	if err != nil {
		return err
	}
	for i, input := range q.Inputs {
		if input != c.sets.Inputs[i] {
			c.found[i] = append(c.found[i], input.Chunks()...)
		}
	}
	q.Threads = 1
	leaders, _, err := q.Leaders(c.counts, c.k, c.sortedBelow)
	if err != nil {
		return err
	}
	return c.take(leaders)
}

// needed returns the least count with which a row can be among the best, in a stage that ends with a chunk.
func (c *contenders) needed(last *idset.Chunk) int64 {
	if int64(len(c.best)) < c.k {
		return c.leastAccepted()
	}
	if last.Base()+int64(last.Last) < c.sortedBelow {
		return c.best[c.k-1] + 1 // A tie would go to the earlier rows.
	}
	return c.best[c.k-1]
}

// leastAccepted may fall short where weights are large.
func (c *contenders) leastAccepted() (count int64) {
	const maxTried = 1 << 10
	for count < maxTried && !c.counts.Accepts(count) {
		count++
	}
	return count
}

// take adds the best k rows of a stage, with the ties that its ranking has.
func (c *contenders) take(leaders *threshold.Ranker) error {
	for left := c.k; left > 0; {
		count, rows, err := leaders.Next()
		if err != nil {
			return err
		}
		if rows == nil {
			break
		}
		c.rows.AddSet(rows)
		for range min(left, rows.Len()) {
			c.best = append(c.best, count)
		}
		left -= rows.Len()
	}
	slices.Sort(c.best)
	slices.Reverse(c.best)
	c.best = c.best[:min(c.k, int64(len(c.best)))]
	return nil
}
