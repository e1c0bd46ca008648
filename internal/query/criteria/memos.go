package criteria

import (
	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Memos remembers where the cache holds the sets of one Predicates or one Comparison. It is the part that changes from
// call to call, so it is kept beside a plan and not in it. The zero value is ready.
type Memos struct {
	// lookUps serves Predicates: see gathering.memos.
	lookUps []bitmapindex.Memo
	// columns serves a Comparison, with an element for each compared column.
	columns []termMemos
}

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

func (m *termMemos) size() int { return len(m.integers) + len(m.texts) }

// remember keeps a term's memo in m. Past the connection's limit, it forgets all terms.
func (e *Env) remember(m *termMemos, term value.Value, memo bitmapindex.Memo) {
	if term.Type() != value.TypeInt && !isShortText(term) {
		return
	}
	if m.integers == nil {
		*m = termMemos{map[int64]bitmapindex.Memo{}, map[string]bitmapindex.Memo{}}
		e.filledMemos = append(e.filledMemos, m)
	}
	before := m.size()
	if term.Type() == value.TypeInt {
		m.integers[term.Int()] = memo
	} else {
		m.texts[term.Text()] = memo
	}
	e.rememberedTerms += m.size() - before
	if e.rememberedTerms > maxTermMemos {
		e.ForgetTerms()
	}
}

// ForgetTerms frees the memos of the terms of all comparisons.
func (e *Env) ForgetTerms() {
	for _, m := range e.filledMemos {
		*m = termMemos{}
	}
	e.filledMemos = nil
	e.rememberedTerms = 0
}

func isShortText(term value.Value) bool {
	return term.Type() == value.TypeText && len(term.Text()) <= maxTermMemoBytes && !term.IsLossy()
}
