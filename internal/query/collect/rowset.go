package collect

import (
	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
)

// RowSet is what a row-set function returns: rows, each with a score. A Cursor reads it.
//
// Its rows do not change, so a statement may write while it takes them. It reads the user's table only to filter rows
// beyond those that are Expected. It may read the blocks of the index, for ids and postponed ranges, which therefore stay while a cursor is open: see stored.Registry.
type RowSet interface {
	// snapshot is that of the rows' positions. It may be nil if there are no rows.
	snapshot() *bitmapindex.Snapshot
	rows() (*idset.Set, error)
	// scoreOf returns the score at a live position, and whether that is in the set.
	scoreOf(position int64) (score int64, found bool, err error)
	// prepareScores must come before fillScores.
	prepareScores() error
	// fillScores sets the scores of some of the rows.
	fillScores(rows, scores []int64)
	ranking() (ranking, error)
}

// ranking yields each score that occurs, best first, with its rows. Those are nil at the end.
type ranking interface {
	Next() (score int64, rows *idset.Set, err error)
}
