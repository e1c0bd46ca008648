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
	// A UNIQUE index that came and went may have let a REPLACE delete rows unseen.
	mayLackRows := c.unforeseen || !known && end.seq > 0 && x.Schema.Version != g.note.SchemaVersion
	if err := f.run(idset.Union(c.ids, from.doubtful), c.blind, mayLackRows, !known && !g.sealed); err != nil {
		return State{}, err
	}
	next := f.next
	if c.unended > 0 && len(x.conn.RunningWrites()) > 0 {
		if next.stale != "" {
			return State{Stale: next.stale}, nil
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
	// found is the changed ids that the log did not name.
	found idset.Accumulator
}

// run reads the changed rows, and looks for those that the log may have missed.
func (f *follower) run(changed *idset.Set, blind, mayLackRows, unproven bool) (err error) {
	keyed := f.index.binding.Source.Key != nil
	if blind && !keyed {
		if changed, err = f.withAssignedRowids(changed); err != nil {
			return err
		}
	}
	if err := f.reread(changed); err != nil {
		return err
	}
	switch {
	case unproven:
		return f.verify("the table was rebuilt, restored from a dump or written without its triggers")
	case blind && keyed:
		return f.verify("a write to the key was cut short")
	case mayLackRows:
		return f.findLostRows()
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

// withAssignedRowids adds the rows of inserts whose AFTER trigger has not run. SQLite gave each
// a rowid above all that stayed in the table, or a random one if the highest was taken.
func (f *follower) withAssignedRowids(changed *idset.Set) (*idset.Set, error) {
	if err := f.reread(nil); err != nil {
		return nil, err
	}
	before, err := f.snapshot.Universe()
	if err != nil {
		return nil, err
	}
	source, stayed := f.index.binding.Source, idset.AndNot(before, changed)
	var assigned *idset.Set
	if highest, found := stayed.Max(); found && highest < math.MaxInt64 && !changed.Contains(math.MaxInt64) {
		// A BEFORE trigger cannot tell the rowid -1 from none.
		assigned, err = source.IDsWhere(source.ID+" > ? OR "+source.ID+" = -1", value.Int(highest))
	} else if assigned, err = source.IDs(); err == nil {
		assigned = idset.AndNot(assigned, idset.AndNot(stayed, idset.Range(-1, -1)))
	}
	f.found.AddSet(assigned)
	return idset.Union(changed, assigned), err
}

// findLostRows looks for rows that a REPLACE deleted unseen. If the count is right, there are none.
func (f *follower) findLostRows() error {
	source := f.index.binding.Source
	rows, err := source.RowCount()
	switch {
	case err != nil || source.Key != nil && rows == f.next.rows:
		return err
	case source.Key != nil:
		f.next.rows = rows
		return f.verify("a REPLACE deleted rows that the triggers could not name")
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

// verify compares the index with the whole table. A difference makes it stale for that reason.
func (f *follower) verify(reason string) error {
	err := f.snapshot.Verify(f.index.binding.reader)
	if difference := new(bitmapindex.CorruptError); errors.As(err, &difference) && difference.Differs {
		f.next.stale, err = fmt.Sprintf("%s, and %s", reason, difference.Cause), nil
	}
	return err
}
