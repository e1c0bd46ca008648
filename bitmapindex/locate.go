package bitmapindex

import (
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Locate returns the live positions of those of the ascending ids that the snapshot has.
func (s *Snapshot) Locate(ids []value.Value) (*idset.Set, error) {
	var found idset.Builder
	chunks := s.live.Chunks()
	for i := range chunks {
		if err := s.locateIn(&chunks[i], ids, &found); err != nil {
			return nil, err
		}
	}
	return found.Set(), nil
}

// locateIn leaps in turn through the ids and through one segment, so its cost follows the shorter of the two.
func (s *Snapshot) locateIn(live *idset.Chunk, ids []value.Value, found *idset.Builder) error {
	ref := s.segments[live.Key]
	ids = s.skipBelow(ids, ref.lowest)
	if len(ids) == 0 || s.shape.CompareIDs(ids[0], ref.highest) > 0 {
		return nil
	}
	reader := s.idReader(int(live.Key))
	for lastRow := -1; len(ids) > 0 && s.shape.CompareIDs(ids[0], ref.highest) <= 0; {
		row, err := reader.search(ids[0])
		if err != nil {
			return err
		}
		next, err := reader.at(row)
		if err != nil {
			return err
		}
		if next != ids[0] {
			ids = s.skipBelow(ids[1:], next)
			continue
		}
		if row <= lastRow {
			return errIDs
		}
		if live.Contains(uint16(row)) {
			found.Add(live.Base() + int64(row))
		}
		ids, lastRow = ids[1:], row
	}
	return nil
}

func (s *Snapshot) skipBelow(ids []value.Value, least value.Value) []value.Value {
	at, _ := slices.BinarySearchFunc(ids, least, s.shape.CompareIDs)
	return ids[at:]
}

// Position returns the live position of an id, if the snapshot has it.
func (s *Snapshot) Position(id value.Value) (position int64, found bool, err error) {
	positions, err := s.Locate([]value.Value{id})
	position, found = positions.Min()
	return position, found, err
}

// ID returns the id at a position.
func (s *Snapshot) ID(position int64) (value.Value, error) {
	reader := s.idReader(int(position >> idset.ChunkBits))
	return reader.at(int(uint16(position)))
}

// HighestID returns the highest id at any of the live positions, or NULL if there are none.
func (s *Snapshot) HighestID(positions *idset.Set) (value.Value, error) {
	highest := value.Null()
	for _, chunk := range positions.Chunks() {
		id, err := s.ID(chunk.Base() + int64(chunk.Last))
		if err != nil {
			return highest, err
		}
		if s.shape.CompareIDs(id, highest) > 0 {
			highest = id
		}
	}
	return highest, nil
}
