package vtab

import (
	"github.com/sqlite-quorum/sqlite-quorum/internal/query"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/stored"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// indexStatus has a row for each index of the connection. It computes only the columns that a statement reads.
var indexStatus = &sqlite.Module{
	Name: "bitmap_index_status",
	Columns: "name TEXT, table_name TEXT, row_count INTEGER, bitmaps INTEGER, bytes INTEGER, pending INTEGER, state TEXT, " +
		"schema_name TEXT HIDDEN",
	Connect: func([]string) (sqlite.Table, error) { return statusTable{}, nil },
}

// The columns of bitmap_index_status. A plan's number has a bit for each that is used.
const (
	statusName = iota
	statusTableName
	statusRowCount
	statusBitmaps
	statusBytes
	statusPending
	statusState
	statusSchema
	statusColumns

	needsState = 1<<statusRowCount | 1<<statusBitmaps | 1<<statusPending | 1<<statusState
)

type statusTable struct{}

// Plan takes a constraint on the name, so that one damaged index does not keep the others from being seen.
func (statusTable) Plan(request *sqlite.PlanRequest) error {
	request.Plan, request.Cost, request.EstimatedRows = int(request.ColumnsUsed&(1<<statusColumns-1)), 1000, 10
	for i, c := range request.Constraints {
		if c.Column == statusName && c.IsEquals && c.Usable && sqltext.SameName(c.Collation, "binary") {
			request.Constraints[i].Argument, request.Cost, request.EstimatedRows = 1, 100, 1
			break
		}
	}
	return nil
}

func (statusTable) Open() sqlite.Cursor { return new(statusCursor) }

type statusCursor struct{ rows [][]value.Value }

func (c *statusCursor) Filter(used int, args sqlite.FilterArgs) error {
	registry := query.Of(args.Conn).Registry
	defer registry.Release(registry.Mark())
	c.rows = nil
	rowid := int64(0)
	for _, name := range args.Conn.Schemas() {
		schema, err := registry.Schema(name)
		if err != nil {
			return err
		}
		for _, index := range schema.Indexes {
			if rowid++; args.Len() > 0 && args.Value(0).Type() == value.TypeText && args.Value(0).Text() != index.Name {
				continue
			}
			var row []value.Value
			err := args.Conn.Isolated(func() (err error) {
				row, err = statusOf(index, used)
				return err
			})
			if err != nil {
				return err
			}
			c.rows = append(c.rows, append([]value.Value{value.Int(rowid)}, row...))
		}
	}
	return nil
}

func statusOf(index *stored.Index, used int) (row []value.Value, err error) {
	row = make([]value.Value, statusColumns)
	row[statusName], row[statusSchema], row[statusState] = value.Text(index.Name), value.Text(index.Schema.Name), value.Text("ok")
	var state stored.State
	if used&needsState != 0 {
		if state, err = index.Current(); state.Stale != "" {
			row[statusState] = value.Text("stale: " + state.Stale)
		}
	}
	if err == nil && used>>statusTableName&1 != 0 {
		var name string
		name, err = index.TableName()
		row[statusTableName] = value.Text(name)
	}
	measure := func(column int, compute func() (int64, error)) {
		if err == nil && used>>column&1 != 0 {
			var number int64
			number, err = compute()
			row[column] = value.Int(number)
		}
	}
	measure(statusRowCount, func() (int64, error) { return index.RowCount(state) })
	measure(statusBitmaps, index.BitmapCount)
	measure(statusBytes, index.Bytes)
	measure(statusPending, func() (int64, error) { return index.Pending(state) })
	return row, err
}

func (c *statusCursor) Fill(rows *sqlite.Rows) (bool, error) {
	for ; len(c.rows) > 0 && rows.Room() > 0; c.rows = c.rows[1:] {
		rows.Add(c.rows[0]...)
	}
	return len(c.rows) > 0, nil
}
