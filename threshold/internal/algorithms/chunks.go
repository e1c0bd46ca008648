package algorithms

import (
	"cmp"
	"iter"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

// part is one input's ids under the current key.
type part struct {
	*idset.Chunk
	input  int
	weight int64
}

// parts is all that the inputs hold under one key. It is never empty.
type parts []part

// chunks yields the parts of each key in ascending order, in one reused slice, until the query is interrupted.
func (q *Query) chunks() iter.Seq[parts] {
	return func(yield func(parts) bool) {
		unread := make([][]idset.Chunk, len(q.inputs))
		keys := make(heap, 0, len(q.inputs))
		for i, input := range q.inputs {
			if unread[i] = input.Chunks(); len(unread[i]) > 0 {
				keys.push(entry{unread[i][0].Key, i})
			}
		}
		group := make(parts, 0, len(keys))
		for len(keys) > 0 {
			group = group[:0]
			for key := keys[0].key; len(keys) > 0 && keys[0].key == key; {
				if q.poller.Stop(4) {
					return
				}
				i := keys[0].source
				group = append(group, part{&unread[i][0], i, int64(q.weights[i])})
				if unread[i] = unread[i][1:]; len(unread[i]) > 0 {
					keys.raiseTop(unread[i][0].Key)
				} else {
					keys.pop()
				}
			}
			if !yield(group) {
				return
			}
		}
	}
}

// collectLows gathers a result from solve, which appends a chunk's accepted low parts in ascending order.
func (q *Query) collectLows(solve func(group parts, accepted []uint16) ([]uint16, error)) (*idset.Set, error) {
	var result idset.Builder
	var accepted []uint16
	for group := range q.chunks() {
		var err error
		if accepted, err = solve(group, accepted[:0]); err != nil {
			return nil, err
		}
		result.AddArray(group[0].Key, accepted)
	}
	return result.Set(), nil
}

// collectWords gathers a result from solve, which sets a chunk's accepted bits in words that start as zero.
func (q *Query) collectWords(solve func(group parts, accepted *[idset.Words]uint64)) *idset.Set {
	var result idset.Builder
	var accepted [idset.Words]uint64
	for group := range q.chunks() {
		solve(group, &accepted)
		first, last := group.words()
		if used := accepted[first&^(simd.Block-1) : (last|(simd.Block-1))+1]; simd.Active().Count(used) > 0 {
			result.AddBitset(group[0].Key, &accepted)
			clear(used)
		}
		q.poller.Stop(idset.Words / 8)
	}
	return result.Set()
}

// words returns the first and the last word that hold an id.
func (g parts) words() (first, last int) {
	first = idset.Words
	for _, p := range g {
		first, last = min(first, int(p.First/64)), max(last, int(p.Last/64))
	}
	return first, last
}

// ids returns B, for this chunk.
func (g parts) ids() (ids int) {
	for _, p := range g {
		ids += p.Len
	}
	return ids
}

// weight returns the highest count that an id could reach.
func (g parts) weight() (weight int64) {
	for _, p := range g {
		weight += p.weight
	}
	return weight
}

func (g parts) sortShortestFirst() {
	slices.SortFunc(g, func(a, b part) int { return cmp.Compare(a.Len, b.Len) })
}
