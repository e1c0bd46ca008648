package query

import (
	"errors"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// minBatch is the length from which a list's look-ups are worth grouping by column.
const minBatch = 1024

// lookUpTogether sets the inputs of the predicates that ask for one value and are not at hand, and marks those as done.
func (s *Session) lookUpTogether(p *plan, snapshot *bitmapindex.Snapshot, inputs []*idset.Set) (done []bool, err error) {
	if snapshot == nil || len(p.predicates) < minBatch {
		return nil, nil
	}
	numbers := make([][]int32, len(p.target.columns))
	for i := range p.predicates {
		n := p.predicates[i].node
		if n == nil {
			continue
		}
		if _, isPoint := n.spans.Point(); isPoint {
			if _, atHand := snapshot.Recall(&n.memo); !atHand {
				numbers[n.column] = append(numbers[n.column], int32(i))
			}
		}
	}
	done = make([]bool, len(p.predicates))
	for column := range numbers {
		// What fails here is left for the predicates' own look-ups, which name them.
		if len(numbers[column]) < minBatch || snapshot.CheckReadable(column) != nil {
			continue
		}
		values := make([]value.Value, len(numbers[column]))
		for i, number := range numbers[column] {
			values[i], _ = p.predicates[number].node.spans.Point()
		}
		memoOf := func(i int) *bitmapindex.Memo { return &p.predicates[numbers[column][i]].node.memo }
		sets, err := snapshot.EqualEach(column, values, memoOf, s.interrupted)
		if err != nil && !errors.Is(err, bitmapindex.ErrInexact) {
			return nil, err
		}
		for i, ids := range sets {
			inputs[numbers[column][i]], done[numbers[column][i]] = ids, true
		}
	}
	return done, nil
}
