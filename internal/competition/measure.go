package competition

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/threshold"
)

const (
	minRuns = 3
	// A first run this many times as long as Competition.Repeat is not repeated: warming up gains it little.
	longRun = 2
	// Auto, and whatever is within closeRatio of the best, is measured so many more times.
	rematches  = 3
	closeRatio = 2
)

var errTooSlow = errors.New("past the time limit")

// rematch times the close contenders again, in turn, and keeps the best median of each. A machine's
// speed drifts, and one slow spell would otherwise decide the winner.
func (c *Competition) rematch(ctx context.Context, cell Cell, queries [][]*idset.Set) error {
	var contenders []*Entry
	for i, e := range cell.Entries {
		if ratio, ok := cell.OverBest(e.Algorithm); ok && (ratio <= closeRatio || e.Algorithm == threshold.Auto) {
			contenders = append(contenders, &cell.Entries[i])
		}
	}
	for _, e := range slices.Repeat(contenders, rematches) {
		again, _, err := c.measure(ctx, e.Algorithm, queries, cell.T)
		if err != nil {
			return err
		}
		if again.Outcome == Finished {
			e.Time, e.Runs = min(e.Time, again.Time), e.Runs+again.Runs
		}
	}
	return nil
}

// measure returns an entrant's median time and its answers. The first run warms the caches and, as in
// the report, builds any circuit, so it counts only if it was long.
func (c *Competition) measure(ctx context.Context, entrant threshold.Algorithm, queries [][]*idset.Set, t int) (Entry, []*idset.Set, error) {
	var deadline time.Time
	q := threshold.Query{Algorithm: entrant, Threads: 1, Interrupt: func() error {
		if !deadline.IsZero() && time.Now().After(deadline) {
			return errTooSlow
		}
		return ctx.Err()
	}}
	answers := make([]*idset.Set, len(queries))
	run := func() (took time.Duration, err error) {
		start := time.Now()
		for i := 0; i < len(queries) && err == nil; i++ {
			q.Inputs = queries[i]
			answers[i], err = q.Select(threshold.AtLeast(int64(t)))
		}
		return time.Since(start), cmp.Or(err, ctx.Err())
	}

	deadline = time.Now().Add(c.Limit * time.Duration(len(queries)))
	first, err := run()
	switch {
	case errors.Is(err, threshold.ErrTooLarge):
		return Entry{Algorithm: entrant, Outcome: Refused}, nil, nil
	case errors.Is(err, errTooSlow):
		return Entry{Algorithm: entrant, Outcome: Stopped}, nil, nil
	}
	deadline = time.Time{}
	times := []time.Duration{first}
	if first < longRun*c.Repeat {
		times = nil
		for start := time.Now(); err == nil && (len(times) < minRuns || time.Since(start) < c.Repeat); {
			var took time.Duration
			took, err = run()
			times = append(times, took)
		}
	}
	if err != nil {
		return Entry{}, nil, err
	}
	slices.Sort(times)
	return Entry{entrant, Finished, max(times[len(times)/2]/time.Duration(len(queries)), 1), len(times)}, answers, nil
}
