package sqlfuncs

import (
	"math"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/terms"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

var fuzzyFunctions = []sqlite.Function{
	nullPropagating("fuzzy", 3, func(args sqlite.Args) (value.Value, error) {
		maxEdits, err := integerArgument(args, 2)
		if err != nil {
			return value.Null(), err
		}
		_, within, err := terms.Distance(args.Text(0), args.Text(1), terms.ClampEdits(maxEdits))
		return value.Bool(within), err
	}),
	nullPropagating("fuzzy_distance", 2, func(args sqlite.Args) (value.Value, error) {
		distance, _, err := terms.Distance(args.Text(0), args.Text(1), math.MaxInt)
		return value.Int(int64(distance)), err
	}),
}
