package vtab

import (
	"hash/maphash"
	"math"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/collect"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/stored"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// The flags of a listing's plan. SQLite checks the constraints again, so a look-up may yield too much.
const (
	listByName = 1 << iota
	listByValue
	listByValues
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
				if c.IsIn && column == listedValue {
					request.Constraints[i].AsList = true
					request.Plan |= listByValues
				}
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
	hold    stored.BlockHold

	snapshot *bitmapindex.Snapshot
	columns  []bitmapindex.Column
	// todo starts with the stretch that listing is in.
	todo    []stretch
	listing *bitmapindex.Listing
}

func (c *listingCursor) Filter(plan int, args sqlite.FilterArgs) error {
	c.bitmaps, c.todo, c.listing = plan&listBitmaps != 0, nil, nil
	c.hold.Take(c.table.registry)
	values, err := wantedValues(plan, args)
	if err != nil {
		return err
	}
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
			for _, span := range spansOf(values, column, b) {
				c.todo = append(c.todo, stretch{i, span})
			}
		}
		return nil
	})
}

// wantedValues returns the values that a plan looks up, which arrive last.
func wantedValues(plan int, args sqlite.FilterArgs) ([]value.Value, error) {
	switch {
	case plan&listByValues != 0:
		return args.List(args.Len() - 1)
	case plan&listByValue != 0:
		return []value.Value{args.Value(args.Len() - 1).Clone()}, nil
	}
	return nil, nil
}

// spansOf returns the terms of a column that may equal one of some values.
func spansOf(values []value.Value, column bitmapindex.Column, b *stored.Binding) bitmapindex.Spans {
	spans := make([]bitmapindex.Span, 0, len(values)+1)
	for _, v := range values {
		spans = append(spans, bitmapindex.Point(v))
	}
	// Compared with a numeric column of another table, text may equal a number.
	isNumeric := column.Kind.Definition().WholeValues && b.Source.Table.Column(column.Name).Affinity.IsNumeric()
	if !isNumeric && slices.ContainsFunc(values, value.Value.IsNumber) {
		spans = append(spans, allText)
	}
	return bitmapindex.Unite(spans, column.Collation)
}

func (c *listingCursor) Fill(rows *sqlite.Rows) (more bool, err error) {
	for len(c.todo) > 0 && rows.Room() > 0 && err == nil {
		err = c.step(rows)
	}
	return len(c.todo) > 0, err
}

func (c *listingCursor) step(rows *sqlite.Rows) (err error) {
	at := c.todo[0]
	if c.listing == nil {
		if c.listing, err = c.snapshot.List(at.column, at.span); err != nil {
			return err
		}
	}
	v, positions, err := c.listing.Next()
	if err != nil {
		return err
	}
	if positions == nil {
		c.todo, c.listing = c.todo[1:], nil
		return c.snapshot.CheckReadable(at.column)
	}
	bitmap := value.Null()
	if c.bitmaps {
		bitmap, err = collect.BitmapOrNull(c.snapshot, positions)
	}
	rows.Add(rowidOf(at.column, v), value.Text(c.columns[at.column].Name), v, value.Int(positions.Len()), bitmap, value.Null())
	return err
}

func (c *listingCursor) Close() { c.hold.Release() }

var rowidSeed = maphash.MakeSeed()

// rowidOf is the same under every plan, for SQLite merges the branches of an OR by rowid.
func rowidOf(column int, v value.Value) value.Value {
	return value.Int(int64(maphash.Comparable(rowidSeed, v) + uint64(column)))
}
