package collect

import (
	"hash/maphash"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Identity is one of the three ways in which a row set names a row. They are the same where ids are rowids.
type Identity uint8

// The identities.
const (
	ID Identity = iota
	// Key is the key as the table stores it.
	Key
	// Rowid is the id if that is an integer, and else a hash of it.
	Rowid
)

var rowidSeed = maphash.MakeSeed()

// RowidOf is the same under every plan, for SQLite merges the branches of an OR by rowid.
func RowidOf(id value.Value) value.Value {
	if id.Type() == value.TypeInt {
		return id
	}
	return value.Int(int64(maphash.Comparable(rowidSeed, id)))
}

// rowStream yields rows as bitmapindex.Rows does.
type rowStream interface {
	Next(positions []int64, ids []value.Value) (int, error)
}

// inOrder returns the rows at some live positions, in ascending order of an identity.
func inOrder(snapshot *bitmapindex.Snapshot, rows *idset.Set, by Identity) (rowStream, error) {
	likeIDs, err := sortsAsIDs(snapshot, by)
	if likeIDs || err != nil {
		return snapshot.InOrder(rows), err
	}
	return sortRows(snapshot, rows, by)
}

func sortsAsIDs(snapshot *bitmapindex.Snapshot, by Identity) (bool, error) {
	switch by {
	case Key:
		return snapshot.KeysSortAsIDs()
	case Rowid:
		return snapshot.HasOnlyIntegers(), nil
	}
	return true, nil
}

type sortedRow struct {
	position     int64
	id, identity value.Value
}

// sortedRows is the rows that are left, in their order.
type sortedRows []sortedRow

func sortRows(snapshot *bitmapindex.Snapshot, rows *idset.Set, by Identity) (*sortedRows, error) {
	positions, ids := make([]int64, rows.Len()), make([]value.Value, rows.Len())
	_, err := snapshot.InOrder(rows).Next(positions, ids)
	sorted := make(sortedRows, len(ids))
	for i := 0; i < len(ids) && err == nil; i++ {
		sorted[i] = sortedRow{position: positions[i], id: ids[i], identity: RowidOf(ids[i])}
		if by == Key {
			sorted[i].identity, err = snapshot.Key(positions[i], ids[i])
		}
	}
	slices.SortFunc(sorted, func(a, b sortedRow) int { return snapshot.Shape().CompareIDs(a.identity, b.identity) })
	return &sorted, err
}

func (s *sortedRows) Next(positions []int64, ids []value.Value) (int, error) {
	n := min(len(positions), len(*s))
	for i, row := range (*s)[:n] {
		positions[i], ids[i] = row.position, row.id
	}
	*s = (*s)[n:]
	return n, nil
}
