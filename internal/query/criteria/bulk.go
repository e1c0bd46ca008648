package criteria

import (
	"errors"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// minBulk is the number of terms from which one column's are worth looking up together.
const minBulk = 1024

// lookUpInBulk sets the inputs of the terms that are not at hand, in the columns that have many, and marks those as done.
func (g *gathering) lookUpInBulk(inputs []*idset.Set) (done []bool, err error) {
	done = make([]bool, len(g.criteria))
	for column, numbers := range g.missingTermsByColumn() {
		// What fails here is left for the look-ups one by one, whose errors name the criterion.
		if len(numbers) < minBulk || g.snapshot.CheckReadable(column) != nil {
			continue
		}
		wanted := make([]value.Value, len(numbers))
		for i, number := range numbers {
			wanted[i] = g.criteria[number].term
		}
		memos := g.memos
		memoOf := func(i int) *bitmapindex.Memo { return &memos[numbers[i]] }
		found, err := g.snapshot.EqualEach(column, wanted, memoOf, g.env.interrupted)
		if err != nil && !errors.Is(err, bitmapindex.ErrInexact) {
			return nil, err
		}
		for i, rows := range found {
			inputs[numbers[i]] = rows
			done[numbers[i]] = true
		}
	}
	return done, nil
}

// missingTermsByColumn returns, for each column of the index, the numbers of the terms that their memos do not find.
func (g *gathering) missingTermsByColumn() [][]int32 {
	var numbers [][]int32
	for i := range g.criteria {
		c := &g.criteria[i]
		_, atHand := g.snapshot.Recall(&g.memos[i])
		if c.access != byTerm || atHand {
			continue
		}
		for len(numbers) <= c.column {
			numbers = append(numbers, nil)
		}
		numbers[c.column] = append(numbers[c.column], int32(i))
	}
	return numbers
}
