// Package sample makes seeded random filters for tests.
package sample

import (
	"math/rand/v2"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset/idsettest"
)

// Filter returns one to three sets under the keys. Each chunk is full, nearly full, of any other shape, or missing.
func Filter(rng *rand.Rand, keys []int64) []*idset.Set {
	filter := make([]*idset.Set, 1+rng.IntN(5)/2)
	for i := range filter {
		for _, key := range keys {
			filter[i] = idset.Union(filter[i], chunk(rng, key))
		}
	}
	return filter
}

func chunk(rng *rand.Rand, key int64) *idset.Set {
	base := key << idset.ChunkBits
	full := idset.Range(base, base+(idset.ChunkSize-1))
	some := idset.FromSorted(idsettest.IDs(rng, []int64{key}))
	switch rng.IntN(8) {
	case 0:
		return full
	case 1:
		return idset.Range(base, base+rng.Int64N(idset.ChunkSize))
	case 2, 3, 4:
		return idset.AndNot(full, some)
	}
	return some
}

// Passes reports whether every set of a filter holds the id.
func Passes(filter []*idset.Set, id int64) bool {
	for _, set := range filter {
		if !set.Contains(id) {
			return false
		}
	}
	return true
}
