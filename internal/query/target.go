package query

import (
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/catalog"
	"github.com/sqlite-quorum/sqlite-quorum/internal/rowsource"
	"github.com/sqlite-quorum/sqlite-quorum/internal/stored"
)

// target is the rows that a query is about, and their index if they have one.
type target struct {
	source  *rowsource.Source
	index   *stored.Index
	columns []bitmapindex.Column
}

func indexTarget(index *stored.Index) (*target, error) {
	b, err := index.Binding()
	switch {
	case err != nil:
		return nil, err
	case b.Source == nil:
		return nil, index.Unreachable()
	}
	return &target{source: b.Source, index: index, columns: b.Columns}, nil
}

// find returns the number under which the index has a column in one of the kinds, or in any if none is given; else -1.
func (t *target) find(column *catalog.Column, kinds ...bitmapindex.Kind) int {
	for i := range t.columns {
		if c := &t.columns[i]; c.Name == column.Name && (len(kinds) == 0 || slices.Contains(kinds, c.Kind)) {
			return i
		}
	}
	return -1
}

// snapshot returns the index's bitmaps, or nil where the table must be scanned.
func (t *target) snapshot(o *options) (*bitmapindex.Snapshot, error) {
	if t.index == nil || o.scan {
		return nil, nil
	}
	state, err := t.index.Current()
	return state.Snapshot, err
}
