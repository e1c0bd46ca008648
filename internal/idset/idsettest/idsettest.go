// Package idsettest makes seeded random ids that reach every container kind and boundary.
package idsettest

import (
	"math"
	"math/rand/v2"
	"slices"
)

var edgeKeys = []int64{math.MinInt64 >> 16, -1 << 20, -1, 0, 1, 2, 1 << 16, math.MaxInt64 >> 16}

// Keys returns up to n ascending chunk keys: near zero, far apart and at the limits of int64.
func Keys(rng *rand.Rand, n int) []int64 {
	keys := make([]int64, n)
	for i := range keys {
		keys[i] = edgeKeys[rng.IntN(len(edgeKeys))]
	}
	slices.Sort(keys)
	return slices.Compact(keys)
}

// IDs returns ascending ids under the ascending keys, each chunk in a random shape, perhaps empty.
func IDs(rng *rand.Rand, keys []int64) []int64 {
	var ids []int64
	for _, key := range keys {
		for _, low := range Lows(rng) {
			ids = append(ids, key<<16+int64(low))
		}
	}
	return ids
}

// Lows returns one chunk's ascending low parts: scattered or in runs, over the whole chunk or a window of it.
func Lows(rng *rand.Rand) []uint16 {
	pick := func(values ...int) int { return values[rng.IntN(len(values))] }
	width := pick(1, 63, 64, 65, 511, 513, 3000, 1<<16, 1<<16, 1<<16, 1<<16)
	start := pick(0, 0, 1<<16-width, rng.IntN(1<<16-width+1))
	pieces := pick(0, 1, 2, 7, 16, 17, 33, 64, 65, 128, 129, 160, 161, 256, 257, 513, 1100, 5000)
	longest := pick(1, 1, 1, 2, 8, 130, 1+2*width/(pieces+1))
	if rng.IntN(24) == 0 {
		return span(nil, start, start+width)
	}
	firsts := make([]int, pieces)
	for i := range firsts {
		firsts[i] = start + rng.IntN(width)
	}
	slices.Sort(firsts)
	var lows []uint16
	end := 0
	for _, first := range firsts {
		from := max(first, end)
		end = max(end, min(first+1+rng.IntN(longest), start+width))
		lows = span(lows, from, end)
	}
	return lows
}

func span(lows []uint16, from, end int) []uint16 {
	for low := from; low < end; low++ {
		lows = append(lows, uint16(low))
	}
	return lows
}
