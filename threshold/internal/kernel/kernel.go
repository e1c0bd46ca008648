// Package kernel computes symmetric functions of sets, one chunk of ids at a time.
package kernel

import (
	"maps"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/poll"
	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/symmetric"
)

// Select returns the ids whose count f accepts.
func Select(inputs []*idset.Set, weights []uint16, f symmetric.Function, interrupt func() error) (*idset.Set, error) {
	type term struct {
		chunk  *idset.Chunk
		weight int64
	}
	groups := map[int64][]term{}
	for i, input := range inputs {
		weight := int64(1)
		if weights != nil {
			weight = int64(weights[i])
		}
		for j := range input.Chunks() {
			if c := &input.Chunks()[j]; weight > 0 {
				groups[c.Key] = append(groups[c.Key], term{c, weight})
			}
		}
	}
	var out idset.Builder
	var lows, seen []uint16
	counts, poller := make([]int64, idset.ChunkSize), poll.Poller{Interrupt: interrupt}
	for _, key := range slices.Sorted(maps.Keys(groups)) {
		var words [idset.Words]uint64
		seen = seen[:0]
		for _, t := range groups[key] {
			if poller.Stop(t.chunk.Len/16 + 1) {
				return nil, poller.Err()
			}
			lows = t.chunk.AppendLows(lows[:0])
			for _, low := range lows {
				if counts[low] == 0 {
					seen = append(seen, low)
				}
				counts[low] += t.weight
			}
		}
		for _, low := range seen {
			if f.Accepts(counts[low]) {
				words[low/64] |= 1 << (low % 64)
			}
			counts[low] = 0
		}
		out.AddBitset(key, &words)
	}
	return out.Set(), nil
}
