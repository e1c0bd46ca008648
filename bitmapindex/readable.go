package bitmapindex

import (
	"fmt"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/terms"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// readability is what a snapshot has found out about the rows that a column could not read.
type readability uint8

const (
	unchecked readability = iota
	allReadable
	liveReadable
)

// CheckReadable names a row whose value in the column its kind cannot read, if there is one.
func (s *Snapshot) CheckReadable(column int) error {
	c := &s.shape.Columns[column]
	if !c.Kind.Definition().MayFail {
		return nil
	}
	if s.readable == nil {
		s.readable = make([]readability, len(s.shape.Columns))
	}
	if s.readable[column] != unchecked {
		return nil
	}
	marked, err := s.Equal(column, value.Null())
	if err != nil {
		return err
	}
	var position [1]int64
	var id [1]value.Value
	found, err := s.InOrder(idset.And(marked, s.live)).Next(position[:], id[:])
	switch {
	case err != nil:
		return err
	case found > 0:
		return fmt.Errorf("%w; if it holds null or a blob, which earlier releases could not read, run 'rebuild'",
			c.unreadable(id[0], terms.ErrNotArray))
	case marked.IsEmpty():
		s.readable[column] = allReadable
	default:
		s.readable[column] = liveReadable
	}
	return nil
}

// memoFor withholds a memo while a column has unreadable rows that are dead. A rollback
// may bring one back in the same segments, and a query that recalls its memo checks nothing.
func (s *Snapshot) memoFor(column int, memo *Memo) *Memo {
	if s.readable != nil && s.readable[column] == liveReadable {
		return nil
	}
	return memo
}
