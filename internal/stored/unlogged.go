package stored

import (
	"math"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// This file finds the changed rows that the log does not name, where ids are rowids. All its lists of ids ascend.

// assignedRowids returns the rows of at most so many inserts whose AFTER trigger has not run. SQLite
// gave each a rowid above all that stayed in the table, or a random one if the highest was taken.
func (f *follower) assignedRowids(changed []value.Value, inserts int64) ([]value.Value, error) {
	source := f.index.binding.Source
	superseded, err := f.snapshot.Locate(changed)
	if err != nil {
		return nil, err
	}
	stayed := idset.AndNot(f.snapshot.Live(), superseded)
	highest, err := f.snapshot.HighestID(stayed)
	if err != nil {
		return nil, err
	}
	// A BEFORE trigger cannot tell the rowid -1 from none.
	assigned, err := source.RowidsWhere(source.ID+" > ? OR "+source.ID+" = -1", highest)
	if err != nil {
		return nil, err
	}
	last := value.Int(math.MaxInt64)
	if highest.IsNull() || highest == last || slices.Contains(changed, last) || slices.Contains(assigned, last) {
		unknown, err := f.rowidsBeyond(stayed)
		if err != nil {
			return nil, err
		}
		assigned = f.unite(assigned, unknown)
	}
	if !f.mayLackRows {
		return assigned, nil
	}
	// The highest that seem to have stayed may have been lost, and their rowids given again.
	top, err := source.HighestRowids(inserts + int64(len(changed)))
	top = f.without(top, changed)
	return f.unite(assigned, top[max(0, len(top)-int(inserts)):]), err
}

// rowidsBeyond returns the table's rowids that are at none of the positions.
func (f *follower) rowidsBeyond(positions *idset.Set) ([]value.Value, error) {
	known, err := f.snapshot.IDs(positions)
	if err != nil {
		return nil, err
	}
	present, err := f.index.binding.Source.RowidsWhere("1")
	return f.without(present, known), err
}

// findLostRows looks for rows that a REPLACE deleted unseen. If the count is right, there are none.
func (f *follower) findLostRows() error {
	source := f.index.binding.Source
	rows, err := source.RowCount()
	if err != nil || f.snapshot.Live().Len() == rows {
		return err
	}
	indexed, err := f.snapshot.IDs(f.snapshot.Live())
	if err != nil {
		return err
	}
	present, err := source.RowidsWhere("1")
	if err != nil {
		return err
	}
	lost := f.unite(f.without(indexed, present), f.without(present, indexed))
	f.found = f.unite(f.found, lost)
	return f.reread(lost)
}

func (f *follower) unite(a, b []value.Value) []value.Value { return f.snapshot.Shape().UniteIDs(a, b) }

func (f *follower) without(ids, others []value.Value) (rest []value.Value) {
	for _, id := range ids {
		for len(others) > 0 && others[0].Int() < id.Int() {
			others = others[1:]
		}
		if len(others) == 0 || others[0] != id {
			rest = append(rest, id)
		}
	}
	return rest
}
