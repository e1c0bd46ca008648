package stored

import (
	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/catalog"
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Check reads every stored byte anew and compares the index with its table.
// A stale index passes as long as there is no difference.
func (x *Index) Check() error { return x.blame(x.check()) }

func (x *Index) check() error {
	if _, err := x.readRoot(); err != nil {
		return err
	}
	state, err := x.current()
	if err != nil {
		return err
	}
	g, b := x.generation, x.binding
	if g.base == nil {
		return bitmapindex.Corrupt("%s", state.Stale)
	}
	start, _, err := x.logStart()
	if err != nil {
		return err
	}
	c, err := x.readLog(start, b.Source.Key != nil)
	if err != nil {
		return err
	}
	if state.Snapshot != nil {
		return state.Snapshot.Verify(b.reader)
	}
	f := follower{index: x, next: &progress{}, snapshot: g.base}
	if err := f.run(c, nil); err != nil {
		return err
	}
	return f.snapshot.Verify(b.reader)
}

// Pending returns the number of ids that have changed since the bitmaps were stored.
func (x *Index) Pending(state State) (int64, error) {
	if state.Snapshot != nil {
		return state.Snapshot.Pending(), nil
	}
	if err := catalog.CheckBuiltins(x.conn, catalog.Count); err != nil {
		return 0, x.blame(err)
	}
	count, err := x.conn.Value("SELECT count(DISTINCT id) FROM "+x.tables.Log+" WHERE event != ?", value.Int(int64(eventBegunBlind)))
	return count.Int(), x.blame(err)
}

// RowCount returns the number of ids. A stale index counts them in the table, if that is there.
func (x *Index) RowCount(state State) (int64, error) {
	if state.Snapshot != nil {
		return state.Snapshot.Live().Len(), nil
	}
	if x.binding.Source == nil {
		return 0, nil
	}
	count, err := x.binding.Source.IDCount()
	return count, x.blame(err)
}

// BitmapCount returns the number of bitmaps that the index lists.
func (x *Index) BitmapCount() (count int64, err error) {
	b := x.binding
	if b.Source == nil {
		return 0, nil
	}
	state, err := x.Current()
	if err != nil {
		return 0, err
	}
	snapshot, err := x.listable(state)
	if err != nil {
		return 0, err
	}
	for column := range b.Columns {
		listing, err := snapshot.List(column, bitmapindex.Everything)
		for more := err == nil; more; {
			var ids *idset.Set
			if _, ids, err = listing.Next(); ids != nil {
				count++
			}
			more = ids != nil
		}
		if err == nil {
			err = x.conn.Interrupted()
		}
		if err != nil {
			return 0, x.blame(err)
		}
	}
	return count, nil
}

// Bytes returns the size of the stored bitmaps with their dictionaries.
func (x *Index) Bytes() (int64, error) {
	if err := catalog.CheckBuiltins(x.conn, catalog.Sum, catalog.Length); err != nil {
		return 0, x.blame(err)
	}
	bytes, err := x.conn.Value("SELECT sum(size) FROM (SELECT length(block) AS size FROM " + x.tables.Data +
		" UNION ALL SELECT length(root) FROM " + x.tables.Meta + ")")
	return bytes.Int(), x.blame(x.explain(err))
}
