package vtab

import (
	"errors"
	"fmt"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/portable"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
)

// bitmapEach lists the ids of a bitmap value in ascending order.
var bitmapEach = &sqlite.Module{
	Name:               "bitmap_each",
	Columns:            `id INTEGER, "bitmap_each argument" HIDDEN`,
	FirstColumnIsRowid: true,
	Connect:            func([]string) (sqlite.Table, error) { return eachTable{}, nil },
}

const eachBitmapColumn = 1

// The plans of bitmap_each.
const (
	eachWithoutBitmap = iota
	eachScan
	eachLookUp
)

type eachTable struct{}

func (eachTable) Plan(request *sqlite.PlanRequest) error {
	var bitmap, id *sqlite.Constraint
	awaited := false
	for i := range request.Constraints {
		switch c := &request.Constraints[i]; {
		case !c.IsEquals:
		case c.Column == eachBitmapColumn && !c.Usable:
			awaited = true
		case c.Column == eachBitmapColumn:
			bitmap = c
		case c.Usable:
			id = c
		}
	}
	if bitmap == nil {
		if awaited {
			return sqlite.ErrUnusablePlan
		}
		// SQLite also plans each branch of an OR without the arguments, so only Filter may complain.
		request.Plan, request.Cost = eachWithoutBitmap, 1e50
		return nil
	}
	bitmap.Argument, bitmap.Omit = 1, true
	request.Plan, request.Description, request.Cost, request.EstimatedRows = eachScan, "all ids", 100, 100
	if id != nil {
		id.Argument = 2
		request.Plan, request.Description, request.Cost, request.EstimatedRows = eachLookUp, "one id", 20, 1
	}
	order := request.OrderBy
	request.OrderConsumed = len(order) == 1 && order[0].Column != eachBitmapColumn && !order[0].Descending
	return nil
}

func (eachTable) Open() sqlite.Cursor { return new(eachCursor) }

type eachCursor struct {
	reader portable.Reader
	ids    *idset.Iterator
	batch  [512]int64
}

func (c *eachCursor) Filter(plan int, args sqlite.FilterArgs) error {
	if plan == eachWithoutBitmap {
		return errors.New("its bitmap did not arrive: pass one, qualify a column named id or rowid, " +
			"and in a RIGHT or FULL JOIN use a subquery")
	}
	var set *idset.Set
	if bitmap := args.Value(0); !bitmap.IsNull() {
		var err error
		if set, err = c.reader.Read(bitmap); err != nil {
			return fmt.Errorf("argument 1: %w", err)
		}
	}
	if plan == eachLookUp {
		if id, ok := args.Numeric(1).Whole(); ok && set.Contains(id) {
			set = idset.Range(id, id)
		} else {
			set = nil
		}
	}
	args.Echo(0, eachBitmapColumn)
	c.ids = set.Iterator()
	return nil
}

func (c *eachCursor) Fill(rows *sqlite.Rows) (bool, error) {
	batch := c.batch[:min(rows.Room(), len(c.batch))]
	n := c.ids.NextMany(batch)
	rows.AddIntegers(batch[:n])
	return n == len(batch), nil
}
