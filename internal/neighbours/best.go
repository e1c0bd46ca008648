package neighbours

import (
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Goal says which rows are wanted.
type Goal struct {
	Measure Measure
	// K and MinMatches are at least 1.
	K, MinMatches int64
	MinScore      float64
}

// Neighbour is one row of the result.
type Neighbour struct {
	// Key is the row's key as the table stores it.
	Key     value.Value
	Score   float64
	Matches int64
	// Position is the row's place in the snapshot.
	Position int64
}

// Best keeps the k best of the rows that it is offered: by score, and then by key.
// It reads a key only when a tie needs it. If that fails, Finish returns the error.
type Best struct {
	Goal
	snapshot      *bitmapindex.Snapshot
	prototypeSize int64
	excluded      *idset.Set
	// masks must all hold a row that is kept. They are those of the segment that was last entered, if any.
	masks []*idset.Chunk
	// keysAscend tells that, within a segment, keys ascend with positions.
	keysAscend bool

	// kept is a heap with the worst row first, once it has K.
	kept []Neighbour
	// bar is the least score that may still be kept.
	bar float64
	err error
}

// NewBest returns an empty Best, which passes over the excluded positions.
func NewBest(goal Goal, snapshot *bitmapindex.Snapshot, prototypeSize int64, excluded *idset.Set) (*Best, error) {
	const usualK = 16
	keysAscend, err := snapshot.KeysSortAsIDs()
	return &Best{
		Goal: goal, snapshot: snapshot, prototypeSize: prototypeSize, excluded: excluded, keysAscend: keysAscend,
		kept: make([]Neighbour, 0, min(goal.K, usualK)), bar: goal.MinScore,
	}, err
}

func (b *Best) score(matches, size int64) float64 {
	return b.Measure.Score(matches, b.prototypeSize, size)
}

// mayKeep reports whether a row with so many matches, and of at least this size, can reach the bar.
func (b *Best) mayKeep(matches, leastSize int64) bool {
	return matches >= b.MinMatches && b.score(matches, max(matches, leastSize)) >= b.bar
}

// offer considers a row. It reports whether the row lost in such a way that all later
// rows of its segment must lose too, if they have no more matches and no lower size.
func (b *Best) offer(position, matches, size int64) (hopeless bool) {
	row := Neighbour{Score: b.score(matches, size), Matches: matches, Position: position}
	if row.Score < b.bar {
		return true
	}
	isFull := int64(len(b.kept)) == b.K
	if isFull && b.compare(&row, &b.kept[0]) > 0 {
		return b.keysAscend
	}
	if !b.admits(position) {
		return false
	}
	if isFull {
		b.kept[0] = row
		b.sink(0)
	} else {
		b.kept = append(b.kept, row)
		if int64(len(b.kept)) < b.K {
			return false
		}
		for at := len(b.kept) / 2; at >= 0; at-- {
			b.sink(at)
		}
	}
	b.bar = b.kept[0].Score
	return false
}

// enter sets the masks for a segment of so many rows, and reports whether any row may pass them.
func (b *Best) enter(place, rows int, masks []*idset.Set) bool {
	b.masks = b.masks[:0]
	for _, mask := range masks {
		chunk := mask.Chunk(int64(place))
		if chunk == nil {
			return false
		}
		if chunk.Len < rows {
			b.masks = append(b.masks, chunk)
		}
	}
	return true
}

func (b *Best) admits(position int64) bool {
	for _, mask := range b.masks {
		if !mask.Contains(uint16(position)) {
			return false
		}
	}
	return !b.excluded.Contains(position)
}

// sink moves a row down the heap until none below it is worse.
func (b *Best) sink(at int) {
	kept := b.kept
	for child := 2*at + 1; child < len(kept); child = 2*at + 1 {
		if child+1 < len(kept) && b.compare(&kept[child+1], &kept[child]) > 0 {
			child++
		}
		if b.compare(&kept[child], &kept[at]) <= 0 {
			return
		}
		kept[at], kept[child] = kept[child], kept[at]
		at = child
	}
}

// compare puts the better row first.
func (b *Best) compare(x, y *Neighbour) int {
	switch {
	case x.Score > y.Score:
		return -1
	case x.Score < y.Score:
		return 1
	case b.keysAscend && x.Position>>idset.ChunkBits == y.Position>>idset.ChunkBits:
		return int(x.Position - y.Position)
	}
	b.readKey(x)
	b.readKey(y)
	return b.snapshot.Shape().CompareIDs(x.Key, y.Key)
}

func (b *Best) readKey(row *Neighbour) {
	if !row.Key.IsNull() || b.err != nil {
		return
	}
	id, err := b.snapshot.ID(row.Position)
	if err == nil {
		row.Key, err = b.snapshot.Key(row.Position, id)
	}
	b.err = err
}

// Finish returns the rows, best first.
func (b *Best) Finish() ([]Neighbour, error) {
	for i := range b.kept {
		b.readKey(&b.kept[i])
	}
	if b.err != nil {
		return nil, b.err
	}
	shape := b.snapshot.Shape()
	slices.SortFunc(b.kept, func(x, y Neighbour) int {
		switch {
		case x.Score > y.Score:
			return -1
		case x.Score < y.Score:
			return 1
		}
		return shape.CompareIDs(x.Key, y.Key)
	})
	return b.kept, nil
}
