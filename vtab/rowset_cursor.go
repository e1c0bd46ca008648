package vtab

import (
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/query"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/collect"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// lastCall is a cursor's last arguments and their row set, which the next outer row of a join may need again.
type lastCall struct {
	plan      int
	arguments []value.Value
	set       collect.RowSet
}

type rowSetCursor struct {
	table    *rowSetTable
	last     lastCall
	received []value.Value
	rows     collect.Cursor
}

func (c *rowSetCursor) Filter(plan int, args sqlite.FilterArgs) (err error) {
	c.table.opened = nil
	c.received, err = rowSetSignature.receive(plan, args, c.received)
	if err != nil {
		return err
	}
	set, err := c.rowSet(plan, args.Conn)
	if err != nil {
		return err
	}
	withScores := plan&planScores != 0
	switch {
	case plan&planLookUp != 0:
		c.rows.StartAt(set, args.Numeric(len(c.received)), withScores)
		return nil
	case plan&planRanked != 0:
		return c.rows.StartBestFirst(set, withScores)
	}
	return c.rows.StartByID(set, withScores)
}

// rowSet answers the call with the received arguments, unless it is the same as the last.
func (c *rowSetCursor) rowSet(plan int, conn *sqlite.Conn) (collect.RowSet, error) {
	if c.last.set != nil && c.last.plan == plan && slices.Equal(c.last.arguments, c.received) {
		return c.last.set, nil
	}
	set, err := c.table.ask(query.Of(conn), c.received)
	if err != nil {
		return nil, err
	}
	c.last = lastCall{plan, c.last.arguments[:0], set}
	for _, argument := range c.received {
		c.last.arguments = append(c.last.arguments, argument.Clone())
	}
	return set, nil
}

func (c *rowSetCursor) Fill(rows *sqlite.Rows) (more bool, err error) {
	ids, scores, more, err := c.rows.Next(rows.Room())
	switch {
	case len(ids) == 0:
	case scores == nil:
		rows.AddIntegers(ids)
	default:
		rows.AddIntegers(ids, scores)
	}
	return more, err
}

// Close hands the last call on. Each time a correlated subquery runs, SQLite opens a new cursor and then closes the old.
func (c *rowSetCursor) Close() {
	if next := c.table.opened; next != nil && next != c {
		next.last = c.last
	}
	c.table.opened = nil
}
