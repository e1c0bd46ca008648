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

func (m *termMemos) get(term value.Value) bitmapindex.Memo {
	switch {
	case term.Type() == value.TypeInt:
		return m.integers[term.Int()]
	case isShortText(term):
		return m.texts[term.Text()]
	}
	return bitmapindex.Memo{}
}

// put keeps the term, and returns how many more are remembered now.
func (m *termMemos) put(term value.Value, memo bitmapindex.Memo) int {
	if m.integers == nil {
		*m = termMemos{map[int64]bitmapindex.Memo{}, map[string]bitmapindex.Memo{}}
	}
	before := len(m.integers) + len(m.texts)
	switch {
	case term.Type() == value.TypeInt:
		m.integers[term.Int()] = memo
	case isShortText(term):
		m.texts[term.Text()] = memo
	}
	return len(m.integers) + len(m.texts) - before
}

func isShortText(term value.Value) bool {
	return term.Type() == value.TypeText && len(term.Text()) <= maxTermMemoBytes && !term.IsLossy()
}

// rowsWith sets the ids that meet each of some criteria, all of one indexed column.
func (s *Session) rowsWith(snapshot *bitmapindex.Snapshot, c *comparedColumn, criteria []criterion, ids []*idset.Set) error {
	// In short loops of their own, the processor waits for several misses of its cache at once.
	for i := range criteria {
		criteria[i].memo = c.memos.get(criteria[i].term)
	}
	for i := range criteria {
		ids[i], _ = snapshot.Recall(&criteria[i].memo)
	}
	for i := range criteria {
		if !ids[i].IsEmpty() {
			continue
		}
		next, err := &criteria[i], s.spend(workPerStep)
		if err == nil {
			ids[i], err = snapshot.Within(c.at, bitmapindex.Spans{bitmapindex.Point(next.term)}, &next.memo)
		}
		if err != nil {
			return err
		}
		if s.plans.termMemos += c.memos.put(next.term, next.memo); s.plans.termMemos > maxTermMemos {
			s.plans, c.memos = planCache{}, termMemos{}
		}
	}
	return nil
}
