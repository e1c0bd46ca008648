package competition

import (
	"math/rand/v2"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
)

// Dataset is a source of queries.
type Dataset struct {
	Name     string
	universe *idset.Set
	// draw returns n inputs in a new slice. A similarity query draws on at most so many prototype rows.
	draw func(rng *rand.Rand, n, prototypes int) []*idset.Set
}

// exactly returns the first n bitmaps. If there are too few it repeats them in turn, as the report does.
func exactly(n int, bitmaps []*idset.Set) []*idset.Set {
	inputs := make([]*idset.Set, n)
	for i := range inputs {
		inputs[i] = bitmaps[i%len(bitmaps)]
	}
	return inputs
}
