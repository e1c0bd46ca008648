package stored

import (
	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/catalog"
	"github.com/sqlite-quorum/sqlite-quorum/internal/rowsource"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// event is what an entry of the log says of its id. The numbers are part of the stored format.
type event int64

const (
	// eventTouched is a row that the write under way may change or delete.
	eventTouched event = iota
	// eventBegun starts a write. Its end is missing if a constraint or a user's trigger cut it short.
	eventBegun
	// eventBegunBlind starts a write whose row has no id yet.
	eventBegunBlind
	eventInserted
	eventUpdated
	eventDeleted
	// eventUnforeseen is a write that may delete a row that could not be looked up.
	eventUnforeseen
	// eventStart is the first entry of a log, from format 2 on. Its token is the root's.
	eventStart
)

// position is an entry of the log. seq is its rowid, which a rollback frees for another entry and which VACUUM or
// a dump may lower. The token is random, so if the log has a position, the entries before it are those that it had then.
// A log of format 1 has no start entry, and starts at a position with no token.
type position struct{ seq, token int64 }

// startsAt reports whether a position is this root's start entry.
func (k *keptRoot) startsAt(at position) bool { return bitmapindex.Token(at.token) == k.root.Token }

// logHead returns the position that the log's writes follow: its start entry, or else the place before its first entry.
func (x *Index) logHead() (head position, err error) {
	err = x.conn.Each("SELECT rowid, token, event FROM "+x.tables.Log+" ORDER BY rowid LIMIT 1", nil, func(row []value.Value) error {
		head = position{seq: row[0].Int() - 1}
		if row[2] == value.Int(int64(eventStart)) {
			head = position{row[0].Int(), row[1].Int()}
		}
		return nil
	})
	return head, x.explain(err)
}

// logStart returns the log's head, and whether all the writes since the root follow it. They do not once the log has been emptied.
func (x *Index) logStart() (start position, complete bool, err error) {
	g := x.generation
	start, err = x.logHead()
	switch {
	case err != nil || g.format > 1:
		return start, g.startsAt(start), err
	case start.seq > g.note.Folded:
		return start, false, errLacksEntry(start.seq + 1)
	}
	return start, true, nil
}

func errLacksEntry(before int64) error {
	return bitmapindex.Corrupt("its log lacks the entry before %d", before)
}

// restartLog removes the entries that a new root includes, and begins the log with that root's token.
// It keeps the entries after kept, if that is not nil.
func (x *Index) restartLog(root bitmapindex.Token, kept *position) (err error) {
	seq := value.Int(1)
	if kept == nil {
		err = x.conn.Exec("DELETE FROM " + x.tables.Log)
	} else {
		seq = value.Int(kept.seq)
		err = x.conn.Exec("DELETE FROM "+x.tables.Log+" WHERE rowid <= ?", seq)
	}
	if err != nil {
		return err
	}
	return x.conn.Exec("INSERT INTO "+x.tables.Log+"(rowid, event, token) VALUES (?, ?, ?)",
		seq, value.Int(int64(eventStart)), value.Int(int64(root)))
}

// hasRandomTokens reports whether random(), which draws the log's tokens, is SQLite's own on this connection.
// A program's replacement may be seeded, and then repeats them on another connection or in a copy of the file.
func (x *Index) hasRandomTokens() (bool, error) {
	function, err := x.routines.Function(catalog.Call{Name: "random"})
	return function.Found && function.Builtin, err
}

// changes sums up the log after some position.
//
// Each write of a row has a begin entry, and has an end entry unless it was cut short or is still under way.
// Writes nest, since a user's trigger may write too, and the log does not say which end belongs to which begin.
// So entries are only counted: at a position with as many ends as begins, no write is under way.
type changes struct {
	// ids are in no order, and may repeat.
	ids     []value.Value
	badKeys []value.Value
	// grown is at least the number of rows that the table gained.
	grown      int64
	unforeseen bool
	// lacksRowids tells that a writer's authorizer hid the rowid from the triggers.
	lacksRowids bool

	// calm is the last position at which every write had ended, and calmGrown is grown as it was there.
	calm      position
	calmGrown int64

	// The rest describes the entries after calm: how many writes began, how many of those
	// have not ended, whether one began without knowing its id, and the ids that they name.
	started int64
	unended int64
	blind   bool
	recent  []value.Value
}

// readLog reads the entries after a position.
func (x *Index) readLog(after position, keyed bool) (*changes, error) {
	c := &changes{calm: after}
	last := after.seq
	sql := "SELECT rowid, token, id, event FROM " + x.tables.Log + " WHERE rowid > ? ORDER BY rowid"
	err := x.conn.Each(sql, []value.Value{value.Int(after.seq)}, func(row []value.Value) error {
		at, id, e := position{row[0].Int(), row[1].Int()}, row[2], event(row[3].Int())
		if at.seq != last+1 {
			return errLacksEntry(at.seq)
		}
		last = at.seq
		if !keyed && e != eventUnforeseen && id.IsNull() {
			c.lacksRowids = true
			return nil
		}
		known := row[3].Type() == value.TypeInt && e >= eventTouched && e <= eventUnforeseen
		if !known || !keyed && e != eventUnforeseen && id.Type() != value.TypeInt {
			return bitmapindex.Corrupt("entry %d of its log is malformed", at.seq)
		}
		switch {
		case id.IsNull() || e == eventBegunBlind && !keyed:
		case rowsource.IsKey(id):
			c.add(id)
		default:
			c.badKeys = append(c.badKeys, id.Clone())
		}
		c.count(e, at)
		return nil
	})
	return c, x.explain(err)
}

// add notes the id of a borrowed key. The two entries of a write mostly name the same.
func (c *changes) add(key value.Value) {
	id, _ := bitmapindex.IDOf(key)
	if last := len(c.ids) - 1; last < 0 || c.ids[last] != id {
		c.ids = append(c.ids, id.Clone())
	}
	c.recent = append(c.recent, c.ids[len(c.ids)-1])
}

func (c *changes) count(e event, at position) {
	switch e {
	case eventBegun, eventBegunBlind:
		c.started, c.unended, c.grown, c.blind = c.started+1, c.unended+1, c.grown+1, c.blind || e == eventBegunBlind
	case eventInserted, eventUpdated, eventDeleted:
		// The start counted as an insert; this takes back one for an update and two for a delete.
		c.unended, c.grown = max(c.unended-1, 0), c.grown-int64(e-eventInserted)
	case eventUnforeseen:
		c.unforeseen = true
	}
	if c.unended == 0 {
		c.calm, c.calmGrown, c.started, c.blind, c.recent = at, c.grown, 0, false, c.recent[:0]
	}
}

// logHas reports whether a position is in the log.
func (x *Index) logHas(at, end position) (bool, error) {
	// An empty log of format 1 ends at the zero position, which every later log follows.
	if at == (position{}) || at == end {
		return true, nil
	}
	if at.seq >= end.seq {
		return false, nil
	}
	token, err := x.conn.Value("SELECT token FROM "+x.tables.Log+" WHERE rowid = ?", value.Int(at.seq))
	return !token.IsNull() && token.Int() == at.token, err
}
