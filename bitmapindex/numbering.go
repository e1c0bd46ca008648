package bitmapindex

import (
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Numbering gives positions to the rows of a scan, which reads the whole table in ascending order of id.
type Numbering interface {
	// Position returns that of the next row's id.
	Position(key value.Value) (int64, error)
	// End returns the snapshot in which the positions hold, once every row has come.
	End() (*Snapshot, error)
}

// NewNumbering numbers rows that have no index. Its snapshot has their ids and no columns.
func NewNumbering(shape *Shape) Numbering {
	n := &freshNumbering{}
	n.builder = newBuilder(&Shape{IDOrder: shape.IDOrder, StoredKey: shape.StoredKey}, func(ref *segmentRef) error {
		n.segments = append(n.segments, ref)
		return nil
	})
	return n
}

type freshNumbering struct {
	builder  *builder
	segments []*segmentRef
}

func (n *freshNumbering) Position(key value.Value) (int64, error) {
	row, err := n.builder.number(key)
	return int64(len(n.segments))<<idset.ChunkBits + int64(row), err
}

func (n *freshNumbering) End() (*Snapshot, error) {
	err := n.builder.flush(false)
	return unstored(n.builder.shape, n.segments), err
}

// Numbering gives rows the positions that they have in the snapshot. If the table has other ids, the error is a CorruptError.
func (s *Snapshot) Numbering() Numbering { return &lockstep{snapshot: s, rows: s.InOrder(s.live)} }

// lockstep walks through a snapshot's ids as the table's come.
type lockstep struct {
	snapshot *Snapshot
	rows     *Rows
	// The batch has so many rows, of which so many were taken.
	filled, taken int
	positions     [128]int64
	ids           [128]value.Value
}

func (l *lockstep) Position(key value.Value) (int64, error) {
	id, _ := IDOf(key)
	if l.taken > 0 && l.ids[l.taken-1] == id {
		return l.positions[l.taken-1], nil
	}
	found, err := l.refill()
	switch {
	case err != nil:
		return 0, err
	case found && l.ids[l.taken] == id:
		l.taken++
		return l.positions[l.taken-1], nil
	case found && l.snapshot.shape.CompareIDs(l.ids[l.taken], id) < 0:
		return 0, l.surplus()
	}
	return 0, difference("it lacks row %v of the table", id)
}

func (l *lockstep) End() (*Snapshot, error) {
	found, err := l.refill()
	if found && err == nil {
		err = l.surplus()
	}
	return l.snapshot, err
}

// refill reports whether the snapshot has another row.
func (l *lockstep) refill() (found bool, err error) {
	if l.taken == l.filled {
		l.taken = 0
		l.filled, err = l.rows.Next(l.positions[:], l.ids[:])
	}
	return l.taken < l.filled, err
}

func (l *lockstep) surplus() error {
	return difference("it has row %v, which the table lacks", l.ids[l.taken])
}
