// Package target chooses the table or index that a query is about.
package target

import (
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/catalog"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/call"
	"github.com/sqlite-quorum/sqlite-quorum/internal/rowsource"
	"github.com/sqlite-quorum/sqlite-quorum/internal/stored"
)

// Target is the rows that a query is about, and their index if they have one.
type Target struct {
	Source *rowsource.Source
	// Index is nil for a table that has none, and Columns is then empty.
	Index   *stored.Index
	Columns []bitmapindex.Column

	grounds grounds
}

// grounds are the schemas on which a choice rests, other than main and temp.
type grounds struct {
	schemas []*stored.Schema
	// attached is the connection's list of schemas, if the choice depends on it.
	attached []string
}

func indexTarget(index *stored.Index) (*Target, error) {
	b, err := index.Binding()
	switch {
	case err != nil:
		return nil, err
	case b.Source == nil:
		return nil, index.Unreachable()
	}
	return &Target{Source: b.Source, Index: index, Columns: b.Columns}, nil
}

// IsCurrent reports whether the attached schemas on which the choice rests are unchanged, and adds
// them to what the running query reads. The caller must have checked main.
func (t *Target) IsCurrent(registry *stored.Registry) (bool, error) {
	if t.grounds.attached != nil && !slices.Equal(t.grounds.attached, registry.Conn.Schemas()) {
		return false, nil
	}
	for _, known := range t.grounds.schemas {
		now, err := registry.Schema(known.Name)
		if now != known {
			return false, err
		}
	}
	return true, nil
}

// Find returns the number under which the index has a column in one of the kinds, or in any if none is given; else -1.
func (t *Target) Find(column *catalog.Column, kinds ...bitmapindex.Kind) int {
	for i := range t.Columns {
		c := &t.Columns[i]
		if c.Name == column.Name && (len(kinds) == 0 || slices.Contains(kinds, c.Kind)) {
			return i
		}
	}
	return -1
}

// Snapshot returns the index's bitmaps, or nil where the table must be scanned.
func (t *Target) Snapshot(options *call.Options) (*bitmapindex.Snapshot, error) {
	if t.Index == nil || options.Scan {
		return nil, nil
	}
	return t.Index.ForQuery()
}

// RequireColumns fails if Columns lacks one that the index names and the table has lost, maybe by a rename.
// A query that takes its columns or their kinds from the index must ask this first.
func (t *Target) RequireColumns() error {
	if t.Index == nil {
		return nil
	}
	return t.Index.RequireColumns()
}
