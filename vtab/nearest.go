package vtab

import (
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/neighbours"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

var (
	nearestSignature = signature{first: 3}
	// nearestOrder is the order in which the rows come: by score, and then by id.
	nearestOrder = []sqlite.OrderTerm{{Column: 1, Descending: true}, {Column: 0}}
)

func nearestModule() *sqlite.Module {
	return &sqlite.Module{
		Name: "nearest",
		// With no affinity on id, a join converts nothing and can use the key's B-tree.
		Columns:         "id BLOB, score REAL, matches INTEGER, " + nearestSignature.columns(),
		ArgumentColumns: nearestSignature.mask(),
		Connect:         func([]string) (sqlite.Table, error) { return nearestTable{}, nil },
	}
}

type nearestTable struct{}

func (nearestTable) Plan(request *sqlite.PlanRequest) error {
	request.Cost, request.EstimatedRows, request.Description = 100, 10, "nearest, best first"
	d, err := nearestSignature.plan(request)
	request.Plan = d.number()
	order := request.OrderBy
	request.OrderConsumed = len(order) > 0 && len(order) <= len(nearestOrder) && slices.Equal(order, nearestOrder[:len(order)])
	return err
}

func (nearestTable) Open() sqlite.Cursor { return new(nearestCursor) }

// nearestCursor has all of its rows at once, so a statement may write while it takes them. Their rowids count from 1.
type nearestCursor struct {
	received []value.Value
	// arguments are those that gave the rows, which the next outer row of a join may need again.
	arguments []value.Value
	rows      []neighbours.Neighbour
	next      int
}

func (c *nearestCursor) Filter(plan int, args sqlite.FilterArgs) (err error) {
	c.next = 0
	c.received, err = nearestSignature.receive(plan, args, c.received)
	if err != nil {
		return err
	}
	if len(c.arguments) > 0 && slices.Equal(c.arguments, c.received) {
		return nil
	}
	c.arguments = c.arguments[:0]
	c.rows, err = query.Of(args.Conn).Nearest(c.received)
	if err != nil {
		return err
	}
	for _, argument := range c.received {
		c.arguments = append(c.arguments, argument.Clone())
	}
	return nil
}

func (c *nearestCursor) Fill(rows *sqlite.Rows) (bool, error) {
	for ; c.next < len(c.rows) && rows.Room() > 0; c.next++ {
		row := &c.rows[c.next]
		rows.Add(value.Int(int64(c.next+1)), row.Key, value.Real(row.Score), value.Int(row.Matches))
	}
	return c.next < len(c.rows), nil
}
