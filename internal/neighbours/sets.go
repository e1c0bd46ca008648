package neighbours

import (
	"math"
	"time"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/threshold"
)

// Sizes are those of the rows of one segment.
type Sizes struct {
	OfRow []int64
	// Least is at most the size of any row that has criteria.
	Least int64
}

// NewSizes takes over a list with each row's size.
func NewSizes(ofRow []int64) *Sizes {
	s := &Sizes{OfRow: ofRow, Least: math.MaxInt64}
	for _, size := range ofRow {
		if size > 0 {
			s.Least = min(s.Least, size)
		}
	}
	return s
}

// rowsPerPoll are offered between two looks for an interrupt.
const rowsPerPoll = 1 << 16

// Rough times, by which the two ways to search are weighed. They never change an answer.
const (
	// timePerSet is that of reading a term from the table and finding its set.
	timePerSet = time.Microsecond
	// timePerRankedRow is that of taking a row from a ranking and offering it.
	timePerRankedRow = 5 * time.Nanosecond
	// timePerAddition is that of raising one counter, or of passing over rowsPerAddition of them, as a bitset or the search does.
	timePerAddition = time.Nanosecond
	rowsPerAddition = 16
)

// SearchSets offers the rows of a query that has an input for each criterion. It takes them by
// descending matches, until no more can be kept. sizes is by segment, or nil if the measure needs none.
// It estimates how much longer it took than SearchMatrices would have.
func (b *Best) SearchSets(query *threshold.Query, sizes []*Sizes) (loss time.Duration, err error) {
	ranked, err := b.offerRanked(query, sizes)
	wholePass := query.Universe.Len() / rowsPerAddition
	additions := wholePass
	for _, input := range query.Inputs {
		additions += min(input.Len(), wholePass)
	}
	taken := time.Duration(len(query.Inputs))*timePerSet + time.Duration(ranked)*timePerRankedRow
	return taken - time.Duration(additions)*timePerAddition, err
}

// offerRanked returns how many rows it took from the ranking.
func (b *Best) offerRanked(query *threshold.Query, sizes []*Sizes) (ranked int64, err error) {
	ranker, err := b.ranker(query, sizes)
	if err != nil {
		return 0, err
	}
	var rows []uint16
	offered := 0
	for {
		matches, positions, err := ranker.Next()
		if positions == nil || err != nil {
			return ranked, err
		}
		ranked += positions.Len()
		chunks := positions.Chunks()
		for i := range chunks {
			chunk := &chunks[i]
			if sizes != nil && !b.mayKeep(matches, sizes[chunk.Key].Least) {
				continue
			}
			rows = chunk.AppendLows(rows[:0])
			if sizes == nil {
				b.offerAlike(chunk, rows, matches)
			} else {
				b.offerBySize(chunk, rows, matches, sizes[chunk.Key].OfRow)
			}
			offered += len(rows)
			if offered >= rowsPerPoll {
				offered = 0
				if err := query.Interrupt(); err != nil {
					return ranked, err
				}
			}
		}
		if !b.mayKeep(matches-1, leastOf(sizes)) {
			return ranked, nil
		}
	}
}

func leastOf(sizes []*Sizes) int64 {
	if sizes == nil {
		return 0
	}
	least := int64(math.MaxInt64)
	for _, s := range sizes {
		least = min(least, s.Least)
	}
	return least
}

// ranker counts only the best few rows where the highest matches are likely the highest scores: if no row is much smaller than the prototype.
func (b *Best) ranker(query *threshold.Query, sizes []*Sizes) (*threshold.Ranker, error) {
	counts := threshold.AtLeast(b.MinMatches)
	if sizes == nil || leastOf(sizes) >= b.prototypeSize-b.prototypeSize/4 {
		return query.Ranker(counts, min(b.K, math.MaxInt32)+b.excluded.Len()), nil
	}
	tally, err := query.Tally(counts)
	if err != nil {
		return nil, err
	}
	return tally.Ranker(query.Interrupt), nil
}

// offerAlike offers ascending rows that all have one score.
func (b *Best) offerAlike(chunk *idset.Chunk, rows []uint16, matches int64) {
	for _, row := range rows {
		if b.offer(chunk.Base()+int64(row), matches, matches) {
			return
		}
	}
}

// offerBySize offers ascending rows that have the same matches.
func (b *Best) offerBySize(chunk *idset.Chunk, rows []uint16, matches int64, sizes []int64) {
	tooLarge := int64(math.MaxInt64)
	for _, row := range rows {
		size := sizes[row]
		if size < tooLarge && b.offer(chunk.Base()+int64(row), matches, size) {
			tooLarge = size
		}
	}
}
