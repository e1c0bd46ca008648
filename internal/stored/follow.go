package stored

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// progress is the table's changes from a root up to one position of the log. It never changes once it is settled.
//
// Unless it is stale or provisional, the root's bitmaps under its overlay are exactly the table as it was when
// the log ended at that position. It therefore holds for any connection whose log has the position, and can be
// brought up to date by reading again the rows that the later entries name. If a rollback has removed the position,
// the progress is dropped, and following begins again at the start of the log.
//
// A stale progress has no overlay. It stays stale for as long as the log has its position.
type progress struct {
	at      position
	overlay *bitmapindex.Overlay
	// rows is kept under key= only. It is never below the number of the table's rows, and exceeds
	// it if a row went without an entry, so a count that equals it proves that none did.
	rows  int64
	stale string

	// A provisional progress was made in the middle of a write, by a query in a user's trigger. That write may go on
	// or be undone without a further entry. So at is where the write began, the overlay is right for all ids but those
	// in doubtful, and the next query reads these again even if the log has not grown. It is never shared.
	provisional bool
	doubtful    []value.Value
}

// follow brings the overlay to the end of the log.
func (x *Index) follow(end position) (State, error) {
	g, b := x.generation, x.binding
	reuse, err := x.reuseAt(end)
	if err != nil {
		return State{}, err
	}
	from, known, err := x.resume(end, reuse)
	if err != nil {
		return State{}, err
	}
	if from == nil {
		return State{Stale: "its log was emptied or replaced"}, nil
	}
	if from.stale != "" {
		return g.settle(&progress{at: end, stale: from.stale}, nil, reuse), nil
	}
	// Format 1 asks the table how its keys are stored, and may have seen changes that have since been undone.
	if g.format == 1 && (!known || g.followed.provisional) {
		if g.base, err = x.open(g.root); err != nil {
			return State{}, err
		}
	}
	c := &changes{calm: end}
	if from.at != end {
		if c, err = x.readLog(from.at, b.Source.Key != nil); err != nil {
			return State{}, err
		}
	}
	if err := b.Source.CheckKeys(c.badKeys); err != nil {
		return State{}, err
	}
	f := follower{index: x, next: &progress{at: end, rows: from.rows + c.grown}, snapshot: g.base.With(from.overlay)}
	unforeseen := c.unforeseen || b.changesOwnRow && end != from.at
	// A UNIQUE index that came and went may also have let a REPLACE delete rows unseen.
	f.mayLackRows = unforeseen || !known && g.hasWrites(end) && x.Schema.Version != g.note.SchemaVersion
	if !known {
		f.unproven, err = x.reasonToVerify()
		if err != nil {
			return State{}, err
		}
	}
	if c.lacksRowids {
		f.unproven = "a write was logged without its rowid, which an authorizer must have hidden"
	}
	if err := f.run(c, from.doubtful); err != nil {
		return State{}, err
	}
	next := f.next
	if c.unended > 0 && len(x.conn.RunningWrites()) > 0 {
		if next.stale != "" {
			return State{Stale: next.stale}, nil
		}
		// This write may have deleted rows that the log does not name. If it is undone, they
		// come back and nothing says which to read again, so this state serves only this query.
		if unforeseen {
			return State{Snapshot: f.snapshot}, nil
		}
		recent := f.snapshot.Shape().SortIDs(slices.Clone(c.recent))
		next.at, next.rows, next.provisional, next.doubtful = c.calm, from.rows+c.calmGrown, true, f.unite(f.found, recent)
	}
	return g.settle(next, f.snapshot, reuse), nil
}

// hasWrites reports whether a log that ends at a position has any entry but its start.
func (g *generation) hasWrites(end position) bool { return end != position{} && !g.startsAt(end) }

// reasonToVerify says why the root must be compared with the table before its first use, or returns "".
func (x *Index) reasonToVerify() (string, error) {
	g := x.generation
	if !g.sealed {
		return "the table was rebuilt, restored from a dump or written without its triggers", nil
	}
	if !g.foreign {
		return "", nil
	}
	computed, err := x.hasComputedValues()
	if !computed {
		return "", err
	}
	return "it was stored by a SQLite, or with functions, that may compute or print values differently", nil
}

// reuse tells who may go on from a progress.
type reuse int

const (
	byNobody reuse = iota
	byThisConnection
	byAllConnections
)

// reuseAt decides who may go on from a progress that this connection makes now.
func (x *Index) reuseAt(end position) (reuse, error) {
	g := x.generation
	if g.hasWrites(end) {
		random, err := x.hasRandomTokens()
		switch {
		case err != nil:
			return byNobody, err
		case !random && x.conn.IsWriting(x.Schema.Name):
			return byNobody, nil // After a rollback, other entries could have the same positions.
		case !random:
			return byThisConnection, nil
		}
	}
	if !g.sealed || g.foreign {
		return byThisConnection, nil
	}
	return byAllConnections, nil
}

// resume returns the furthest progress whose position the log still has, or nil if the log does not even have the
// root's start. known tells that this connection has followed the log under this schema, and made its first checks then.
func (x *Index) resume(end position, reuse reuse) (from *progress, known bool, err error) {
	g := x.generation
	if from = g.followed; from != nil {
		known, err = x.logHas(from.at, end)
		if err != nil {
			return nil, false, err
		}
	}
	if !known {
		start, complete := end, g.startsAt(end)
		if !complete {
			start, complete, err = x.logStart()
		}
		if err != nil || !complete {
			return nil, false, err
		}
		from = &progress{at: start, overlay: g.base.Overlay, rows: g.note.Rows}
	}
	shared, _ := Cache.Shared(g.root.Token).(*progress)
	if reuse != byAllConnections || shared == nil || shared.at.seq <= from.at.seq {
		return from, known, nil
	}
	usable, err := x.logHas(shared.at, end)
	if usable {
		from = shared
	}
	return from, known, err
}

// settle records a progress for those who may reuse it, and returns its state.
func (g *generation) settle(p *progress, snapshot *bitmapindex.Snapshot, reuse reuse) State {
	switch {
	case p.stale != "":
		snapshot = nil
	case reuse == byAllConnections && !p.provisional && g.hasWrites(p.at):
		Cache.Share(g.root.Token, p, p.overlay.MemoryBytes())
	}
	state := State{snapshot, p.stale}
	if reuse != byNobody {
		g.followed, g.state = p, state
	}
	return state
}

// follower makes the next progress.
type follower struct {
	index *Index
	next  *progress
	// snapshot starts as that of the progress before.
	snapshot *bitmapindex.Snapshot
	// mayLackRows tells that rows may be gone that the log does not name.
	mayLackRows bool
	// unproven is why any row may differ from the index, or "".
	unproven string
	// found is the changed ids that the log did not name.
	found []value.Value
}

// run reads the changed rows, and looks for those that the log may have missed.
func (f *follower) run(c *changes, doubtful []value.Value) (err error) {
	keyed := f.index.binding.Source.Key != nil
	changed := f.unite(f.snapshot.Shape().SortIDs(c.ids), doubtful)
	switch {
	case keyed:
		// Under NOCASE, only the AFTER trigger logs the new key of a change from 'a' to 'A', and it may not have run.
		f.found, err = f.index.binding.Source.IDsEqualTo(c.recent)
	case c.blind:
		f.found, err = f.assignedRowids(changed, c.unended)
	}
	if err != nil {
		return err
	}
	if err := f.reread(f.unite(changed, f.found)); err != nil {
		return err
	}
	if f.mayLackRows && !keyed {
		if err := f.findLostRows(); err != nil {
			return err
		}
	}
	switch {
	case f.unproven != "":
		return f.verify(f.unproven)
	case c.blind && keyed:
		return f.verify("a write to the key was cut short")
	case f.mayLackRows && keyed:
		return f.recount()
	}
	return nil
}

func (f *follower) reread(changed []value.Value) error {
	next, err := f.snapshot.After(changed, f.index.binding.reader)
	if err == nil {
		f.snapshot, f.next.overlay = next, next.Overlay
	}
	return err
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
