package collect

import (
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/neighbours"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/criteria"
)

// roundGrowth is how many times more rows each round tries against a filter that is no mask.
const roundGrowth = 8

// Nearest returns the best rows that pass a filter, best first. It may read the table.
func Nearest(likeness *criteria.Likeness, sifting *criteria.Sifting, goal neighbours.Goal) ([]neighbours.Neighbour, error) {
	for round := goal; ; round.K *= roundGrowth {
		rows, err := likeness.Search(round)
		if err != nil || sifting.IsDone() {
			return rows, err
		}
		noneLeft := int64(len(rows)) < round.K
		rows, err = keepPassing(rows, sifting)
		if err != nil {
			return nil, err
		}
		if int64(len(rows)) >= goal.K {
			return rows[:goal.K], nil
		}
		if noneLeft {
			return rows, nil
		}
	}
}

func keepPassing(rows []neighbours.Neighbour, sifting *criteria.Sifting) ([]neighbours.Neighbour, error) {
	var candidates idset.Accumulator
	for i := range rows {
		candidates.Add(rows[i].Position)
	}
	passing, err := sifting.Try(candidates.Set())
	return slices.DeleteFunc(rows, func(row neighbours.Neighbour) bool { return !passing.Contains(row.Position) }), err
}
