package criteria

import (
	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/catalog"
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

type nodeKind uint8

const (
	// withinSpans is the rows that have a term in the spans.
	withinSpans nodeKind = iota
	// passesTest is the rows whose value passes the test.
	passesTest
	// constant is all rows or none, by a test that reads no column.
	constant
	allOf
	anyOf
	noneOf
)

// node is a criterion, or a part of one, as a look-up on the index.
type node struct {
	kind nodeKind
	// memo is the place of the node's memo among those of its list of criteria.
	memo     int32
	column   int
	spans    bitmapindex.Spans
	test     *sqlTest
	children []*node
}

// sqlTest is a condition for SQLite to evaluate.
type sqlTest struct {
	column    *catalog.Column
	condition string
	args      []value.Value
	calls     []catalog.Call
	// cacheName is the name under which its rows are cached, or "".
	cacheName string
}

// rowsOf looks a node up in the index.
func (g *gathering) rowsOf(n *node) (*idset.Set, error) {
	memo := &g.memos[n.memo]
	rows, found := g.snapshot.Recall(memo)
	if found {
		return rows, nil
	}
	test := n.test
	switch n.kind {
	case withinSpans:
		return g.rowsWithin(n.column, n.spans, memo)
	case passesTest:
		return g.snapshot.Where(n.column, test.cacheName, func(values []value.Value, accept func(int) error) error {
			return g.env.values.Filter(test.column, test.condition, test.calls, test.args, values, accept)
		}, memo)
	case constant:
		holds, err := g.env.conn.Value("SELECT CASE WHEN "+test.condition+" THEN 1 END", test.args...)
		if holds.IsNull() {
			return nil, err
		}
		return g.snapshot.Live(), nil
	}
	return g.combine(n)
}

func (g *gathering) rowsWithin(column int, spans bitmapindex.Spans, memo *bitmapindex.Memo) (*idset.Set, error) {
	if err := g.env.spend(workPerLookUp); err != nil {
		return nil, err
	}
	if err := g.snapshot.CheckReadable(column); err != nil {
		return nil, err
	}
	return g.snapshot.Within(column, spans, memo, g.loan)
}

func (g *gathering) combine(n *node) (*idset.Set, error) {
	parts := make([]*idset.Set, len(n.children))
	for i, child := range n.children {
		part, err := g.rowsOf(child)
		if err != nil {
			return nil, err
		}
		parts[i] = part
	}
	switch n.kind {
	case anyOf:
		return idset.Union(parts...), nil
	case noneOf:
		return idset.AndNot(g.snapshot.Live(), idset.Union(parts...)), nil
	}
	rows := parts[0]
	for _, part := range parts[1:] {
		rows = idset.And(rows, part)
	}
	return rows, nil
}
