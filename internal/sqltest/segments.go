package sqltest

import (
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
)

// LimitSegments has this process fill a segment with so many ids, until the test ends.
func LimitSegments(t testing.TB, rows int64) {
	before := bitmapindex.SegmentRows.Swap(rows)
	t.Cleanup(func() { bitmapindex.SegmentRows.Store(before) })
}
