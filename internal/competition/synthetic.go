package competition

import (
	"math/rand/v2"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
)

// syntheticIDs is the size of each generated bitmap.
const syntheticIDs = 10_000

// A generator fills ids with distinct ascending values from lo to just below end.
type generator func(rng *rand.Rand, ids []int64, lo, end int64)

// Synthetic returns the report's six generated data sets.
func Synthetic() []Dataset {
	return []Dataset{
		generated("uniform-dense", uniform, 30_000),
		generated("uniform-moderate", uniform, 1_000_000),
		generated("uniform-sparse", uniform, 10_000_000),
		generated("clustered-dense", clustered, 30_000),
		generated("clustered-moderate", clustered, 1_000_000),
		generated("clustered-sparse", clustered, 10_000_000),
	}
}

func generated(name string, fill generator, end int64) Dataset {
	return Dataset{name, idset.Range(0, end-1), func(rng *rand.Rand, n, _ int) []*idset.Set {
		inputs, ids := make([]*idset.Set, n), make([]int64, syntheticIDs)
		for i := range inputs {
			fill(rng, ids, 0, end)
			inputs[i] = idset.FromSorted(ids)
		}
		return inputs
	}}
}

func uniform(rng *rand.Rand, ids []int64, lo, end int64) {
	// Where draws would often collide, go through the range and take each value with the right odds.
	if end-lo < 8*int64(len(ids)) {
		for id := lo; len(ids) > 0; id++ {
			if rng.Int64N(end-id) < int64(len(ids)) {
				ids[0], ids = id, ids[1:]
			}
		}
		return
	}
	for distinct := 0; distinct < len(ids); distinct = len(slices.Compact(ids)) {
		for i := distinct; i < len(ids); i++ {
			ids[i] = lo + rng.Int64N(end-lo)
		}
		slices.Sort(ids)
	}
}

// clustered is Anh and Moffat's process. It puts half of the ids on each side of a random cut, and
// goes on in both halves; but one time in four each, the first or the second is uniform instead.
func clustered(rng *rand.Rand, ids []int64, lo, end int64) {
	const smallestCluster = 10
	slack := end - lo - int64(len(ids))
	if slack == 0 || len(ids) <= smallestCluster {
		uniform(rng, ids, lo, end)
		return
	}
	half := len(ids) / 2
	cut := lo + int64(half) + rng.Int64N(slack+1)
	first, second := clustered, clustered
	switch rng.IntN(4) {
	case 0:
		first = uniform
	case 1:
		second = uniform
	}
	first(rng, ids[:half], lo, cut)
	second(rng, ids[half:], cut, end)
}
