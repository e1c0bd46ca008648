// Package competition reruns the experiments of Kaser and Lemire, "Threshold and Symmetric Functions
// over Bitmaps" (2014): it times the algorithms on the same queries, over a grid of N and T.
package competition

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/threshold"
)

// maxInputBytes limits the memory of the queries drawn for one N.
const maxInputBytes = 2 << 30

// Competition is the rules under which the entrants meet.
type Competition struct {
	Grid     Grid
	Entrants []threshold.Algorithm
	Seed     uint64
	Queries  int           // drawn for each N; a time is their mean
	Negate   bool          // complement every input
	Repeat   time.Duration // how long to go on repeating a cell's queries, for each entrant
	Limit    time.Duration // after which an entrant's query is stopped
}

// Result is one data set's cells, by ascending N and then T.
type Result struct {
	Dataset string
	Cells   []Cell
}

// Run holds the competition on one data set, and calls done after each cell. It fails if two entrants disagree.
func (c *Competition) Run(ctx context.Context, data Dataset, done func()) (Result, error) {
	result := Result{Dataset: data.Name}
	if c.Negate {
		result.Dataset += ", negated"
	}
	for _, n := range c.Grid.Sizes() {
		queries, err := c.draw(data, n)
		if err != nil {
			return result, fmt.Errorf("%s: %w", result.Dataset, err)
		}
		for _, t := range c.Grid.thresholds(n) {
			cell, err := c.hold(ctx, queries, t)
			if err != nil {
				return result, fmt.Errorf("%s, %d of %d: %w", result.Dataset, t, n, err)
			}
			result.Cells = append(result.Cells, cell)
			done()
		}
	}
	return result, nil
}

// draw returns the inputs of each query. They depend on the seed and N alone, so that T is all that varies in a row of cells.
func (c *Competition) draw(data Dataset, n int) ([][]*idset.Set, error) {
	rng := rand.New(rand.NewPCG(c.Seed, uint64(n)))
	queries := make([][]*idset.Set, c.Queries)
	held, bytes := map[*idset.Set]bool{}, int64(0)
	for i := range queries {
		queries[i] = data.draw(rng, n, c.Grid.prototypes)
		for j, input := range queries[i] {
			if c.Negate {
				input = idset.AndNot(data.universe, input)
			}
			if queries[i][j] = input; !held[input] {
				held[input], bytes = true, bytes+int64(input.MemoryBytes())
			}
			if bytes > maxInputBytes {
				return nil, fmt.Errorf("the inputs for N = %d pass the limit of %d MiB: ask for fewer queries or a smaller competition", n, maxInputBytes>>20)
			}
		}
	}
	return queries, nil
}

// hold times each entrant in one cell, and compares its answers with those of the first that finished.
func (c *Competition) hold(ctx context.Context, queries [][]*idset.Set, t int) (Cell, error) {
	cell := Cell{N: len(queries[0]), T: t, InputIDs: totalLen(slices.Concat(queries...)) / int64(len(queries))}
	var agreed referee
	for _, entrant := range c.Entrants {
		entry, answers, err := c.measure(ctx, entrant, queries, t)
		if err == nil && entry.Outcome == Finished {
			err = agreed.check(entrant, answers)
		}
		if err != nil {
			return cell, err
		}
		cell.Entries = append(cell.Entries, entry)
	}
	cell.ResultIDs = totalLen(agreed.answers) / int64(len(queries))
	return cell, c.rematch(ctx, cell, queries)
}

// referee holds the first answers that it was shown.
type referee struct {
	first   threshold.Algorithm
	answers []*idset.Set
}

func (r *referee) check(entrant threshold.Algorithm, answers []*idset.Set) error {
	if r.answers == nil {
		r.first, r.answers = entrant, answers
	}
	for i, answer := range answers {
		if differing := idset.Xor(answer, r.answers[i]); !differing.IsEmpty() {
			id, _ := differing.Min()
			return fmt.Errorf("%v and %v disagree on %d ids, the first of them %d", r.first, entrant, differing.Len(), id)
		}
	}
	return nil
}

func totalLen(sets []*idset.Set) (ids int64) {
	for _, set := range sets {
		ids += set.Len()
	}
	return ids
}
