package query

import (
	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// A connection remembers at most this many terms, each of at most this many bytes.
const (
	maxTermMemos     = 1 << 16
	maxTermMemoBytes = 64
)

// termMemos remembers where the cache holds the bitmaps of one column's terms,
// so that a warm query finds each without the cache's lock and its wide key.
type termMemos struct {
	integers map[int64]bitmapindex.Memo
	texts    map[string]bitmapindex.Memo
}

// rowsWith returns the ids that have a term in an indexed column. The term must not be borrowed.
func (s *Session) rowsWith(snapshot *bitmapindex.Snapshot, c *comparedColumn, term value.Value) (*idset.Set, error) {
	switch {
	case term.Type() == value.TypeInt:
		return recall(s, snapshot, &c.memos.integers, term.Int(), c.at, term)
	case term.Type() == value.TypeText && len(term.Text()) <= maxTermMemoBytes && !term.IsLossy():
		return recall(s, snapshot, &c.memos.texts, term.Text(), c.at, term)
	}
	return snapshot.Equal(c.at, term)
}

func recall[K comparable](s *Session, snapshot *bitmapindex.Snapshot, memos *map[K]bitmapindex.Memo, key K,
	column int, term value.Value,
) (*idset.Set, error) {
	memo, known := (*memos)[key]
	if ids, found := snapshot.Recall(&memo); found {
		return ids, nil
	}
	ids, err := snapshot.Within(column, bitmapindex.Spans{bitmapindex.Point(term)}, &memo)
	if !known {
		if s.plans.termMemos++; s.plans.termMemos > maxTermMemos {
			s.plans, *memos = planCache{}, nil
		}
	}
	if *memos == nil {
		*memos = map[K]bitmapindex.Memo{}
	}
	(*memos)[key] = memo
	return ids, err
}
