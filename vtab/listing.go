package vtab

import (
	"errors"
	"hash/maphash"
	"math"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/portable"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/stored"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// The flags of a listing's plan. SQLite checks the constraints again, so a look-up may yield too much.
const (
	listByName = 1 << iota
	listByValue
	listBitmaps
)

func (t *indexTable) Plan(request *sqlite.PlanRequest) error {
	request.Cost, request.EstimatedRows, request.Description = 1e6, 1e5, "all bitmaps"
	if request.ColumnsUsed>>listedBitmap&1 != 0 {
		request.Plan = listBitmaps
	}
	arguments := 0
	for column, flag := range [...]int{listedName: listByName, listedValue: listByValue} {
		for i, c := range request.Constraints {
			if c.Column == column && c.IsEquals && c.Usable && sqltext.SameName(c.Collation, "binary") {
				arguments++
				request.Constraints[i].Argument, request.Description = arguments, "look-up"
				request.Plan, request.Cost, request.EstimatedRows = request.Plan|flag, request.Cost/100, request.EstimatedRows/100
				break
			}
		}
	}
	return nil
}

func (t *indexTable) Open() sqlite.Cursor { return &listingCursor{table: t} }

// stretch is a span of one column's values.
type stretch struct {
	column int
	span   bitmapindex.Span
}

var allText = bitmapindex.Span{From: bitmapindex.After(value.Real(math.Inf(1))), To: bitmapindex.Before(value.Blob(""))}

// listingCursor lists the bitmaps of an index.
type listingCursor struct {
	table   *indexTable
	bitmaps bool

	snapshot *bitmapindex.Snapshot
	columns  []bitmapindex.Column
	// todo starts with the stretch that listing is in. last is its last value, if started.
	todo    []stretch
	listing *bitmapindex.Listing
	last    value.Value
	started bool
}

func (c *listingCursor) Filter(plan int, args sqlite.FilterArgs) error {
	c.bitmaps, c.todo, c.listing, c.started = plan&listBitmaps != 0, nil, nil, false
	return c.table.read(func(index *stored.Index) error {
		snapshot, b, err := index.Listed()
		if err != nil {
			return err
		}
		c.snapshot, c.columns = snapshot, b.Columns
		for i, column := range b.Columns {
			if plan&listByName != 0 && args.Value(0).Type() == value.TypeText && args.Value(0).Text() != column.Name {
				continue
			}
			if plan&listByValue == 0 {
				c.todo = append(c.todo, stretch{i, bitmapindex.Everything})
				continue
			}
			v := args.Value(args.Len() - 1).Clone()
			c.todo = append(c.todo, stretch{i, bitmapindex.Point(v)})
			// Compared with a numeric column of another table, text may equal a number.
			if v.IsNumber() && (column.Kind != bitmapindex.Plain || !b.Source.Table.Column(column.Name).Affinity.IsNumeric()) {
				c.todo = append(c.todo, stretch{i, allText})
			}
		}
		return nil
	})
}

func (c *listingCursor) Fill(rows *sqlite.Rows) (more bool, err error) {
	err = c.table.read(func(index *stored.Index) error {
		if err := c.followOptimize(index); err != nil {
			return err
		}
		for len(c.todo) > 0 && rows.Room() > 0 {
			if err := c.step(rows); err != nil {
				return err
			}
		}
		return nil
	})
	return len(c.todo) > 0, err
}

// followOptimize moves to the new blocks if the connection has replaced those that the cursor was reading.
func (c *listingCursor) followOptimize(index *stored.Index) error {
	if c.snapshot.Root().Token == 0 {
		return nil // held in memory
	}
	now, b, err := index.Listed()
	if err != nil || now.Root().Token == c.snapshot.Root().Token {
		return err
	}
	if len(b.Columns) != len(c.columns) {
		return errors.New("the index was rebuilt with other columns while it was being read")
	}
	c.snapshot, c.listing = now, nil
	return nil
}

func (c *listingCursor) step(rows *sqlite.Rows) (err error) {
	at := c.todo[0]
	column := &c.columns[at.column]
	if c.listing == nil {
		if c.listing, err = c.snapshot.List(at.column, at.span); err != nil {
			return err
		}
	}
	v, ids, err := c.listing.Next()
	switch {
	case err != nil:
	case ids == nil:
		c.todo, c.listing, c.started = c.todo[1:], nil, false
		return c.snapshot.CheckReadable(at.column)
	case !c.started || value.CompareExact(c.last, v, column.Collation) < 0:
		c.last, c.started = v, true
		rows.Add(rowidOf(at.column, v), value.Text(column.Name), v, value.Int(ids.Len()), bitmapIf(c.bitmaps, ids), value.Null())
	}
	return err
}

var rowidSeed = maphash.MakeSeed()

// rowidOf is the same under every plan, for SQLite merges the branches of an OR by rowid.
func rowidOf(column int, v value.Value) value.Value {
	return value.Int(int64(maphash.Comparable(rowidSeed, v) + uint64(column)))
}

// bitmapIf spares the encoding of a column that the statement does not read.
func bitmapIf(used bool, ids *idset.Set) value.Value {
	if !used {
		return value.Null()
	}
	return sqlite.BlobOf(portable.Append(nil, ids))
}
