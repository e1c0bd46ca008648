package bitmapindex

import (
	"fmt"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// The bitmaps that SQL passes around hold integer ids. This file turns them into positions and back.

// PositionsOf returns the live positions of those of the integer ids that the snapshot has.
func (s *Snapshot) PositionsOf(ids *idset.Set) (*idset.Set, error) {
	var found idset.Builder
	for place, ref := range s.segments {
		if ref.isConsecutive() {
			addShiftedIDs(&found, ids, ref, place)
		} else if err := s.addListedIDs(&found, ids, place); err != nil {
			return nil, err
		}
	}
	return idset.And(found.Set(), s.live), nil
}

// twoChunks holds the bits of two chunks in a row, and a word to spare.
type twoChunks [2*idset.Words + 1]uint64

func (t *twoChunks) half(i int) *simd.Plane { return (*simd.Plane)(t[i*idset.Words:]) }

// addShiftedIDs serves a segment of consecutive ids, whose rows lie across at most two chunks of ids.
// It may add rows beyond the segment's last, which are not live.
func addShiftedIDs(found *idset.Builder, ids *idset.Set, ref *segmentRef, place int) {
	key := ref.lowest.Int() >> idset.ChunkBits
	lower, upper := ids.Chunk(key), ids.Chunk(key+1)
	if lower == nil && upper == nil {
		return
	}
	var both twoChunks
	for i, chunk := range []*idset.Chunk{lower, upper} {
		if chunk != nil {
			chunk.OrInto(both.half(i))
		}
	}
	var rows simd.Plane
	offset := uint(uint16(ref.lowest.Int()))
	words, shift := both[offset/64:], offset%64
	for i := range rows {
		rows[i] = words[i]>>shift | words[i+1]<<(64-shift)
	}
	found.AddBitset(int64(place), &rows)
}

// addListedIDs leaps in turn through the ids and through one segment.
func (s *Snapshot) addListedIDs(found *idset.Builder, ids *idset.Set, place int) error {
	reader, rest := s.idReader(place), ids.Iterator()
	var wanted [1]int64
	for row := 0; row < reader.ref.integers; {
		id, err := reader.at(row)
		if err != nil {
			return err
		}
		rest.MoveTo(id.Int())
		if rest.NextMany(wanted[:]) == 0 || s.shape.CompareIDs(value.Int(wanted[0]), reader.ref.highest) > 0 {
			return nil
		}
		if wanted[0] == id.Int() {
			found.Add(int64(place)<<idset.ChunkBits + int64(row))
			row++
			continue
		}
		next, err := reader.search(value.Int(wanted[0]))
		if err != nil {
			return err
		}
		row = max(next, row+1)
	}
	return nil
}

// NotIntegerError tells that an id cannot go into a bitmap.
type NotIntegerError struct{ ID value.Value }

func (e *NotIntegerError) Error() string {
	return fmt.Sprintf("the row with the key %v cannot go into a bitmap, which holds integers only: use the row-set form", e.ID)
}

// IntegerIDs returns the ids at the live positions. If one of them is no integer, the error is a NotIntegerError.
func (s *Snapshot) IntegerIDs(positions *idset.Set) (*idset.Set, error) {
	var ids idset.Accumulator
	var rows []uint16
	chunks := positions.Chunks()
	for i := range chunks {
		chunk := &chunks[i]
		reader := s.idReader(int(chunk.Key))
		if reader.consecutive && chunk.Len > idset.MaxArrayLen {
			ids.AddSet(shiftRows(chunk, reader.ref.lowest.Int()))
			continue
		}
		rows = chunk.AppendLows(rows[:0])
		for _, row := range rows {
			id, err := reader.at(int(row))
			if err != nil {
				return nil, err
			}
			if id.Type() != value.TypeInt {
				return nil, &NotIntegerError{id}
			}
			ids.Add(id.Int())
		}
	}
	return ids.Set(), nil
}

// shiftRows returns the ids of some rows of a segment whose ids are consecutive from the lowest.
func shiftRows(chunk *idset.Chunk, lowest int64) *idset.Set {
	rows := chunk.Bitset()
	if rows == nil {
		rows = new(simd.Plane)
		chunk.OrInto(rows)
	}
	var both twoChunks
	offset := uint(uint16(lowest))
	words, shift := both[offset/64:], offset%64
	var carried uint64
	for i, word := range rows {
		words[i], carried = word<<shift|carried, word>>(64-shift)
	}
	words[idset.Words] = carried
	var ids idset.Builder
	ids.AddBitset(lowest>>idset.ChunkBits, both.half(0))
	ids.AddBitset(lowest>>idset.ChunkBits+1, both.half(1))
	return ids.Set()
}
