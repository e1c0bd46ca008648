package query

import (
	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/catalog"
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

type nodeKind uint8

const (
	withinSpans nodeKind = iota
	hasElement
	filtered
	constant
	allOf
	anyOf
	noneOf
)

// node is a predicate, or a part of one, as a look-up on the index.
type node struct {
	kind     nodeKind
	memo     bitmapindex.Memo
	column   int
	spans    bitmapindex.Spans
	filter   *filter
	children []*node
}

// filter is a condition for SQLite to evaluate.
type filter struct {
	column    *catalog.Column
	condition string
	args      []value.Value
	// name is that under which its rows are cached, or "".
	name string
}

func (n *node) rows(s *Session, snapshot *bitmapindex.Snapshot) (*idset.Set, error) {
	if ids, found := snapshot.Recall(&n.memo); found {
		return ids, nil
	}
	switch f := n.filter; n.kind {
	case hasElement:
		if err := snapshot.CheckReadable(n.column); err != nil {
			return nil, err
		}
		return snapshot.Within(n.column, n.spans, &n.memo)
	case withinSpans:
		if err := s.spend(workPerLookUp); err != nil {
			return nil, err
		}
		return snapshot.Within(n.column, n.spans, &n.memo)
	case filtered:
		return snapshot.Where(n.column, f.name, func(values []value.Value, accept func(int) error) error {
			return s.Values.Filter(f.column, f.condition, f.args, values, accept)
		}, &n.memo)
	case constant:
		if holds, err := s.Conn.Value("SELECT CASE WHEN "+f.condition+" THEN 1 END", f.args...); holds.IsNull() {
			return nil, err
		}
		return snapshot.Universe()
	}
	return n.combine(s, snapshot)
}

func (n *node) combine(s *Session, snapshot *bitmapindex.Snapshot) (ids *idset.Set, err error) {
	parts := make([]*idset.Set, len(n.children))
	for i, child := range n.children {
		if parts[i], err = child.rows(s, snapshot); err != nil {
			return nil, err
		}
	}
	switch n.kind {
	case anyOf:
		return idset.Union(parts...), nil
	case noneOf:
		ids, err = snapshot.Universe()
		return idset.AndNot(ids, idset.Union(parts...)), err
	}
	ids = parts[0]
	for _, part := range parts[1:] {
		ids = idset.And(ids, part)
	}
	return ids, nil
}
