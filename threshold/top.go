package threshold

import (
	"fmt"
	"math"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/kernel"
)

// Top is [Query.Tally] for only the ids that count at least as much as the k-th best. Ties stay,
// so there can be more than k. For a small k it takes little longer than [Query.Count].
func (q *Query) Top(c Counts, k int64) (*Tally, error) {
	if k < 1 {
		return nil, fmt.Errorf("top takes a k from 1, not %d", k)
	}
	best, err := q.best(c, k, math.MinInt64)
	if err != nil {
		return nil, err
	}
	if best == nil {
		return q.topOfTally(c, k)
	}
	counted := best.Tally()
	return &Tally{counted.IDs(), counted}, nil
}

// Leaders ranks enough of the accepted ids to hold the first k, where ties go to the lower id. That is quicker than
// [Query.Top] if many ids tie. After the first k the ranking may leave ids out, unless all is true.
//
// A caller whose own order of ids agrees with theirs only up to some id passes that as sortedBelow, and
// gets all the ties from there up. Others pass [math.MaxInt64].
func (q *Query) Leaders(c Counts, k, sortedBelow int64) (leaders *Ranker, all bool, err error) {
	if k < 1 {
		return nil, false, fmt.Errorf("leaders takes a k from 1, not %d", k)
	}
	best, err := q.best(c, k, sortedBelow)
	if err != nil {
		return nil, false, err
	}
	if best == nil {
		return q.Ranker(c, k), true, nil
	}
	return &Ranker{previous: math.MaxInt64, pass: best, last: true}, !best.IsFull(), nil
}

// best finds the top k in one pass, less the ties that Leaders may leave out. It returns nil where only a whole tally can tell them.
func (q *Query) best(c Counts, k, sortedBelow int64) (*kernel.Best, error) {
	if q.Algorithm != Auto || k > kernel.MaxBest {
		return nil, nil
	}
	job, err := q.job(c, false)
	if err != nil {
		return nil, err
	}
	best, err := job.Leaders(int(k), sortedBelow)
	if err != nil || c.Accepts(0) && !best.IsFull() {
		return nil, err
	}
	return best, nil
}

// topOfTally ranks every accepted id, and then counts the best again to leave the others out.
func (q *Query) topOfTally(c Counts, k int64) (*Tally, error) {
	all, err := q.Tally(c)
	if err != nil || all.set.Len() <= k {
		return all, err
	}
	var top idset.Accumulator
	ranking := all.ranking(q.Interrupt)
	for found := int64(0); found < k; {
		_, ids, err := ranking.Next()
		if err != nil {
			return nil, err
		}
		top.AddSet(ids)
		found += ids.Len()
	}
	narrowed := *q
	narrowed.Algorithm, narrowed.Filter = Auto, append(slices.Clip(q.Filter), top.Set())
	return narrowed.Tally(c)
}
