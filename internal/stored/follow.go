package stored

import (
	"errors"
	"fmt"
	"math"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// progress is the table's changes up to one position of the log. It is immutable, and connections share it.
type progress struct {
	at      position
	overlay *bitmapindex.Overlay
	// rows is at least the number of the table's rows. It is kept under key= only.
	rows  int64
	stale string

	// provisional marks rows read in the middle of a write, from a user's trigger. The
	// write may go on or be undone with no further entry, so doubtful must be read again.
	provisional bool
	doubtful    *idset.Set
}

// follow brings the overlay to the end of the log.
func (x *Index) follow(end position) (State, error) {
	g, b := x.generation, x.binding
	from, known, err := x.resume(end)
	if err != nil {
		return State{}, err
	}
	if from.stale != "" {
		return g.settle(&progress{at: end, stale: from.stale}, nil), nil
	}
	c, err := x.readLog(from.at, g.note.Folded, b.Source.Key != nil)
	if err != nil {
		return State{}, err
	}
	if err := b.Source.CheckKeys(c.badKeys); err != nil {
		return State{}, err
	}
	f := follower{index: x, next: &progress{at: end, overlay: from.overlay, rows: from.rows + c.grown}}
	unforeseen := c.unforeseen || b.changesOwnRow && end != from.at
	// A UNIQUE index that came and went may also have let a REPLACE delete rows unseen.
	f.mayLackRows = unforeseen || !known && end.seq > 0 && x.Schema.Version != g.note.SchemaVersion
	f.unproven = !known && !g.sealed
	if err := f.run(c, from.doubtful); err != nil {
		return State{}, err
	}
	next := f.next
	if c.unended > 0 && len(x.conn.RunningWrites()) > 0 {
		if next.stale != "" {
			return State{Stale: next.stale}, nil
		}
		// If the write is undone, nothing names the rows that come back.
		if unforeseen {
			return State{Snapshot: f.snapshot}, nil
		}
		for _, id := range c.recent {
			f.found.Add(id)
		}
		next.at, next.rows, next.provisional, next.doubtful = c.calm, from.rows+c.calmGrown, true, f.found.Set()
	}
	return g.settle(next, f.snapshot), nil
}

// resume returns the furthest progress that the log still has, and whether this connection has followed it.
func (x *Index) resume(end position) (from *progress, known bool, err error) {
	g := x.generation
	from = &progress{rows: g.note.Rows}
	if g.followed != nil {
		if known, err = x.logHas(g.followed.at, end); known {
			from = g.followed
		}
	}
	if shared, _ := Cache.Shared(g.root.Token).(*progress); err == nil && g.sealed && shared != nil && shared.at.seq > from.at.seq {
		var usable bool
		if usable, err = x.logHas(shared.at, end); usable {
			from = shared
		}
	}
	return from, known, err
}

// settle records the progress. All connections give a sealed state one version, and so share its bitmaps.
func (g *generation) settle(p *progress, snapshot *bitmapindex.Snapshot) State {
	switch {
	case p.stale != "":
		snapshot = nil
	case g.sealed && !p.provisional && p.overlay != nil:
		snapshot = g.base.With(p.overlay, g.root.Token^bitmapindex.Token(p.at.token+p.at.seq))
		Cache.Share(g.root.Token, p, p.overlay.MemoryBytes())
	}
	g.followed, g.state = p, State{snapshot, p.stale}
	return g.state
}

// follower makes the next progress.
type follower struct {
	index    *Index
	next     *progress
	snapshot *bitmapindex.Snapshot
	// mayLackRows tells that rows may be gone that the log does not name; unproven, that anything may have changed.
	mayLackRows, unproven bool
	// found is the changed ids that the log did not name.
	found idset.Accumulator
}

// run reads the changed rows, and looks for those that the log may have missed.
func (f *follower) run(c *changes, doubtful *idset.Set) (err error) {
	keyed, changed := f.index.binding.Source.Key != nil, idset.Union(c.ids, doubtful)
	if c.blind && !keyed {
		if changed, err = f.withAssignedRowids(changed, c.unended); err != nil {
			return err
		}
	}
	if err := f.reread(changed); err != nil {
		return err
	}
	if f.mayLackRows && !keyed {
		if err := f.findLostRows(); err != nil {
			return err
		}
	}
	switch {
	case f.unproven:
		return f.verify("the table was rebuilt, restored from a dump or written without its triggers")
	case c.blind && keyed:
		return f.verify("a write to the key was cut short")
	case f.mayLackRows && keyed:
		return f.recount()
	}
	return nil
}

func (f *follower) reread(changed *idset.Set) (err error) {
	b := f.index.binding
	if f.next.overlay, err = f.next.overlay.With(changed, b.Columns, b.reader); err == nil {
		f.snapshot = f.index.generation.base.With(f.next.overlay, bitmapindex.NewToken())
	}
	return err
}

// withAssignedRowids adds the rows of at most so many inserts whose AFTER trigger has not run. SQLite
// gave each a rowid above all that stayed in the table, or a random one if the highest was taken.
func (f *follower) withAssignedRowids(changed *idset.Set, inserts int64) (*idset.Set, error) {
	if err := f.reread(nil); err != nil {
		return nil, err
	}
	before, err := f.snapshot.Universe()
	if err != nil {
		return nil, err
	}
	source, stayed := f.index.binding.Source, idset.AndNot(before, changed)
	var assigned *idset.Set
	highest, found := stayed.Max()
	if found {
		// A BEFORE trigger cannot tell the rowid -1 from none.
		assigned, err = source.IDsWhere(source.ID+" > ? OR "+source.ID+" = -1", value.Int(highest))
	}
	random := highest == math.MaxInt64 || changed.Contains(math.MaxInt64) || assigned.Contains(math.MaxInt64)
	if err == nil && (!found || random) {
		assigned, err = source.IDs()
		assigned = idset.AndNot(assigned, idset.AndNot(stayed, idset.Range(-1, -1)))
	}
	// The highest that seem to have stayed may have been lost, and their rowids given again.
	if err == nil && f.mayLackRows {
		var top *idset.Set
		top, err = source.HighestIDs(inserts, changed)
		assigned = idset.Union(assigned, top)
	}
	f.found.AddSet(assigned)
	return idset.Union(changed, assigned), err
}

// findLostRows looks for rows that a REPLACE deleted unseen. If the count is right, there are none.
func (f *follower) findLostRows() error {
	source := f.index.binding.Source
	rows, err := source.RowCount()
	if err != nil {
		return err
	}
	indexed, err := f.snapshot.Universe()
	if err != nil || indexed.Len() == rows {
		return err
	}
	present, err := source.IDs()
	if err != nil {
		return err
	}
	lost := idset.Xor(indexed, present)
	f.found.AddSet(lost)
	return f.reread(lost)
}

// recount is findLostRows under key=, where a lost row cannot be told by its id.
func (f *follower) recount() error {
	rows, err := f.index.binding.Source.RowCount()
	if err != nil || rows == f.next.rows {
		return err
	}
	f.next.rows = rows
	return f.verify("a REPLACE deleted rows that the triggers could not name")
}

// verify compares the index with the whole table. A difference makes it stale for that reason.
func (f *follower) verify(reason string) error {
	err := f.snapshot.Verify(f.index.binding.reader)
	if difference := new(bitmapindex.CorruptError); errors.As(err, &difference) && difference.Differs {
		f.next.stale, err = fmt.Sprintf("%s, and %s", reason, difference.Cause), nil
	}
	return err
}
