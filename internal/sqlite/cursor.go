package sqlite

// #include "bridge.h"
import "C"

import (
	"runtime/cgo"
	"unsafe"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Cursor produces a table's rows in batches. If it has a method Close(), that is called last.
type Cursor interface {
	// Filter starts over with the plan that Table.Plan chose.
	Filter(plan int, args FilterArgs) error
	// Fill adds the next rows, at most rows.Room(), and reports whether more may follow.
	Fill(rows *Rows) (more bool, err error)
}

// FilterArgs are the values of the constraints that a plan asked for.
type FilterArgs struct {
	Args
	cursor *C.quorum_cursor
}

// Echo makes a column, one of the first 64, hold argument i in every row until the next Filter.
func (a FilterArgs) Echo(i, column int) {
	if a.cursor.echo[column] = C.q_value_dup(a.Conn.api, a.host(i)); a.cursor.echo[column] == nil {
		panic(errNoMemory)
	}
	a.cursor.echoed |= 1 << column
}

// List returns copies of the values of argument i, which the plan asked for as a list.
func (a FilterArgs) List(i int) (values []value.Value, err error) {
	var next *C.sqlite3_value
	rc := C.q_vtab_in_first(a.Conn.api, a.host(i), &next)
	for ; rc == C.SQLITE_OK; rc = C.q_vtab_in_next(a.Conn.api, a.host(i), &next) {
		var cell C.quorum_cell
		if C.quorum_unpack(a.Conn.api, next, &cell) != C.SQLITE_OK {
			return nil, errNoMemory
		}
		values = append(values, valueOf(&cell, unsafe.Pointer(cell.bytes)).Clone())
	}
	if rc != C.SQLITE_DONE {
		return nil, &Error{Code: int(rc), Message: "SQLite could not list the values of an IN"}
	}
	return values, nil
}

// Batches start small, so that a LIMIT costs little, and grow.
const (
	firstBatchRows = 16
	maxBatchRows   = 512
	maxBatchBytes  = 1 << 20
)

// Rows is the batch being filled. All its rows have one width: the integer rowid (see
// Module.FirstColumnIsRowid) and the columns. Columns past the last cell repeat that cell.
type Rows struct {
	batch *C.quorum_batch
	limit int
}

// Room returns how many more rows the batch should take.
func (r *Rows) Room() int {
	if r.batch.byte_count > maxBatchBytes {
		return 0
	}
	return r.limit - int(r.batch.rows)
}

// Add copies one row into the batch.
func (r *Rows) Add(row ...value.Value) {
	size := 0
	for _, v := range row {
		size += len(v.Text())
	}
	cells := r.grow(1, len(row), size)
	for i, v := range row {
		cell := &cells[i]
		cell.kind, cell.size, cell.bits = kindOf(v), C.int(len(v.Text())), C.sqlite3_int64(v.Int())
		if cell.size > 0 {
			cell.bits = C.sqlite3_int64(r.batch.byte_count)
			copy(unsafe.Slice((*byte)(unsafe.Pointer(r.batch.bytes)), r.batch.byte_capacity)[cell.bits:], v.Text())
			r.batch.byte_count += C.size_t(cell.size)
		}
	}
}

// AddIntegers adds rows of integers, given column by column in slices of one length.
func (r *Rows) AddIntegers(columns ...[]int64) {
	cells := r.grow(len(columns[0]), len(columns), 0)
	for at, column := range columns {
		for _, number := range column {
			cells[at].kind, cells[at].bits = C.SQLITE_INTEGER, C.sqlite3_int64(number)
			at += len(columns)
		}
	}
}

func (r *Rows) grow(rows, width, bytes int) []C.quorum_cell {
	b := r.batch
	first := int(b.rows) * width
	cellCount, byteCount := C.size_t(first+rows*width), b.byte_count+C.size_t(bytes)
	if (cellCount > b.cell_capacity || byteCount > b.byte_capacity) && C.quorum_reserve(b, cellCount, byteCount) != 0 {
		panic(errNoMemory)
	}
	b.width = C.int(width)
	b.rows += C.int(rows)
	return unsafe.Slice(b.cells, cellCount)[first:]
}

// boundCursor is what a quorum_cursor refers to.
type boundCursor struct {
	table  *boundTable
	cursor Cursor
	rows   Rows
}

func cursorOf(raw *C.quorum_cursor) *boundCursor {
	return cgo.Handle(raw.cursor).Value().(*boundCursor)
}

func (c *boundCursor) fill(raw *C.quorum_cursor) error {
	raw.row, raw.batch.rows, raw.batch.byte_count = 0, 0, 0
	for {
		more, err := c.cursor.Fill(&c.rows)
		raw.more = cBool(more)
		if err != nil || !more || raw.batch.rows > 0 {
			if c.rows.Room() <= 0 {
				c.rows.limit = min(4*c.rows.limit, maxBatchRows)
			}
			return err
		}
	}
}

//export quorumOpen
func quorumOpen(vtab *C.quorum_vtab, raw *C.quorum_cursor) C.int {
	t := tableOf(vtab)
	return t.guard(&vtab.base.zErrMsg, func() error {
		c := &boundCursor{table: t, cursor: t.table.Open(), rows: Rows{batch: &raw.batch}}
		raw.cursor = C.uintptr_t(cgo.NewHandle(c))
		return nil
	})
}

//export quorumFilter
func quorumFilter(raw *C.quorum_cursor, plan C.int, args *C.quorum_args) C.int {
	c := cursorOf(raw)
	return c.table.guard(&raw.base.pVtab.zErrMsg, func() error {
		if err := c.cursor.Filter(int(plan), FilterArgs{Args{Conn: c.table.conn, raw: args}, raw}); err != nil {
			return err
		}
		c.rows.limit = firstBatchRows
		return c.fill(raw)
	})
}

//export quorumFill
func quorumFill(raw *C.quorum_cursor) C.int {
	c := cursorOf(raw)
	return c.table.guard(&raw.base.pVtab.zErrMsg, func() error { return c.fill(raw) })
}

//export quorumClose
func quorumClose(raw *C.quorum_cursor) {
	c := cursorOf(raw)
	cgo.Handle(raw.cursor).Delete()
	if closer, ok := c.cursor.(interface{ Close() }); ok {
		c.table.guard(nil, func() error {
			closer.Close()
			return nil
		})
	}
}
