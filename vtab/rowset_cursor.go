package vtab

import (
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/query"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/collect"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/stored"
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
	hold     stored.BlockHold
	// integers has room for a batch's ids.
	integers []int64
}

func (c *rowSetCursor) Filter(plan int, args sqlite.FilterArgs) (err error) {
	c.table.opened = nil
	c.hold.Take(query.Of(args.Conn).Registry)
	c.received, err = rowSetSignature.receive(plan, args, c.received)
	if err != nil {
		return err
	}
	set, err := c.rowSet(plan, args)
	if err != nil {
		return err
	}
	reading := readingOf(plan)
	switch {
	case plan&planList != 0:
		wanted, err := args.List(len(c.received))
		if err != nil {
			return err
		}
		return c.rows.StartAmong(set, reading, wanted)
	case plan&planLookUp != 0:
		wanted := args.Value(len(c.received))
		if reading.By != collect.Key {
			wanted = args.Numeric(len(c.received))
		}
		equality, err := equalityOf(plan, query.Of(args.Conn))
		if err != nil {
			return err
		}
		return c.rows.StartAt(set, reading, wanted, equality)
	case plan&planRanked != 0:
		return c.rows.StartBestFirst(set, reading)
	}
	return c.rows.StartInOrder(set, reading)
}

// equalityOf returns the collation of a plan's look-up.
func equalityOf(plan int, session *query.Session) (collect.Equality, error) {
	switch {
	case plan&planNoCase != 0:
		return session.Equality("nocase")
	case plan&planRTrim != 0:
		return session.Equality("rtrim")
	}
	return collect.Equality{IsUnknown: plan&planOtherCollation != 0}, nil
}

// rowSet answers the call with the received arguments, unless it is the same as the last.
func (c *rowSetCursor) rowSet(plan int, args sqlite.FilterArgs) (collect.RowSet, error) {
	if c.last.set != nil && c.last.plan == plan && slices.Equal(c.last.arguments, c.received) {
		return c.last.set, nil
	}
	collect.Release(c.last.set)
	c.last.set = nil
	var expected int64
	if plan&planRanked != 0 {
		expected = expectedRows(args, len(c.received))
	}
	set, err := c.table.ask(query.Of(args.Conn), c.received, expected)
	if err != nil {
		return nil, err
	}
	c.last = lastCall{plan, c.last.arguments[:0], set}
	for _, argument := range c.received {
		c.last.arguments = append(c.last.arguments, argument.Clone())
	}
	return set, nil
}

// expectedRows adds up the values that askForLimits put after so many arguments. It returns 0 if they set no small limit.
func expectedRows(args sqlite.FilterArgs, arguments int) (rows int64) {
	for at := arguments; at < args.Len(); at++ {
		limit := args.Value(at)
		if limit.Type() != value.TypeInt || limit.Int() < 0 || limit.Int() > collect.MaxExpected-rows {
			return 0
		}
		rows += limit.Int()
	}
	return rows
}

func (c *rowSetCursor) Fill(rows *sqlite.Rows) (bool, error) {
	batch, more, err := c.rows.Next(rows.Room())
	switch {
	case err != nil || len(batch.IDs) == 0:
	case !c.takeIntegers(batch):
		addRows(rows, batch)
	case batch.Scores == nil:
		rows.AddIntegers(c.integers)
	default:
		rows.AddIntegers(c.integers, batch.Scores)
	}
	return more, err
}

// takeIntegers copies the batch's ids, and reports whether they and its keys are all integers.
func (c *rowSetCursor) takeIntegers(batch collect.Batch) bool {
	c.integers = slices.Grow(c.integers[:0], len(batch.IDs))[:len(batch.IDs)]
	for i := range batch.IDs {
		if batch.IDs[i].Type() != value.TypeInt {
			return false
		}
		c.integers[i] = batch.IDs[i].Int()
	}
	return !slices.ContainsFunc(batch.Keys, func(key value.Value) bool { return key.Type() != value.TypeInt })
}

func addRows(rows *sqlite.Rows, batch collect.Batch) {
	for i, id := range batch.IDs {
		var score, key value.Value
		if batch.Scores != nil {
			score = value.Int(batch.Scores[i])
		}
		if batch.Keys != nil {
			key = batch.Keys[i]
		}
		rows.Add(collect.RowidOf(id), score, id, key)
	}
}

// Close hands the last call on. Each time a correlated subquery runs, SQLite opens a new cursor and then closes the old.
func (c *rowSetCursor) Close() {
	if next := c.table.opened; next != nil && next != c {
		next.last, next.rows = c.last, c.rows
	} else {
		collect.Release(c.last.set)
	}
	c.table.opened = nil
	c.hold.Release()
}
