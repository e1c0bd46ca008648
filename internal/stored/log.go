package stored

import (
	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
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
)

// position is an entry of the log, or its start if zero. After a rollback a seq is used again, but not a token.
type position struct{ seq, token int64 }

// changes sums up the log after some position.
type changes struct {
	ids     *idset.Set
	badKeys []value.Value
	// grown is at least the number of rows that the table gained.
	grown      int64
	unforeseen bool

	// calm is the last position at which every write had ended. The rest describes what follows it.
	calm      position
	calmGrown int64
	started   int64
	unended   int64
	blind     bool
	recent    []int64
}

// readLog reads the entries after a position. From the start, it expects none to be missing after folded.
func (x *Index) readLog(after position, folded int64, keyed bool) (*changes, error) {
	c := &changes{calm: after}
	var ids idset.Accumulator
	last := after.seq
	sql := "SELECT seq, token, id, event FROM " + x.tables.Log + " WHERE seq > ? ORDER BY seq"
	err := x.conn.Each(sql, []value.Value{value.Int(after.seq)}, func(row []value.Value) error {
		at, id, e := position{row[0].Int(), row[1].Int()}, row[2], event(row[3].Int())
		if at.seq != last+1 && (last > 0 || at.seq > folded+1) {
			return bitmapindex.Corrupt("its log lacks the entry before %d", at.seq)
		}
		last = at.seq
		known := row[3].Type() == value.TypeInt && e >= eventTouched && e <= eventUnforeseen
		if !known || !keyed && e != eventUnforeseen && id.Type() != value.TypeInt {
			return bitmapindex.Corrupt("entry %d of its log is malformed", at.seq)
		}
		switch number, whole := id.Whole(); {
		case id.IsNull() || e == eventBegunBlind && !keyed:
		case whole:
			ids.Add(number)
			c.recent = append(c.recent, number)
		default:
			c.badKeys = append(c.badKeys, id.Clone())
		}
		c.count(e, at)
		return nil
	})
	c.ids = ids.Set()
	return c, x.explain(err)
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
	if at.seq == 0 || at.seq >= end.seq {
		return at.seq == 0 || at == end, nil
	}
	token, err := x.conn.Value("SELECT token FROM "+x.tables.Log+" WHERE seq = ?", value.Int(at.seq))
	return token == value.Int(at.token), err
}
