package collect

import (
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/neighbours"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/criteria"
)

// roundGrowth is how many times further down the ranking each round goes, to try rows against a filter that is no mask.
const roundGrowth = 3

// Nearest returns the best rows that pass a filter, best first. It may read the table.
func Nearest(likeness *criteria.Likeness, sifting *criteria.Sifting, goal neighbours.Goal) ([]neighbours.Neighbour, error) {
	if sifting.IsDone() {
		return likeness.Search(goal)
	}
	var found []neighbours.Neighbour
	tried := 0
	for round := goal; ; round.K *= roundGrowth {
		rows, err := likeness.Search(round)
		if err != nil {
			return nil, err
		}
		passing, err := keepPassing(rows[tried:], sifting)
		if err != nil {
			return nil, err
		}
		found = append(found, passing...)
		tried = len(rows)
		if int64(len(found)) >= goal.K {
			return found[:goal.K], nil
		}
		if int64(tried) < round.K {
			return found, nil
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
