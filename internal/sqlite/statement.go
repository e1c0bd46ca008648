package sqlite

// #include "bridge.h"
import "C"

import (
	"cmp"
	"errors"
	"slices"
	"strings"
	"unsafe"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Limits of what a connection keeps between calls.
const (
	maxIdleStatements = 64
	maxIdleSQLBytes   = 16 << 10
	maxIdleBatchBytes = 256 << 10 // above the largest block of ranks, of which a query reads many
)

type statement struct {
	sql    string
	handle *C.sqlite3_stmt
	batch  *C.quorum_batch
	// row is lent to each visit in turn.
	row []value.Value
	// recompilations is SQLite's count of them when the statement was last reviewed, or -1.
	recompilations C.int
	// audited tells that an audit passed when it was last compiled.
	audited bool
	// rejected tells that its review failed, so that it must not be kept.
	rejected bool
}

// Exec runs one statement and drops its rows.
func (c *Conn) Exec(sql string, args ...value.Value) error {
	return c.Each(sql, args, func([]value.Value) error { return nil })
}

// Rows runs one statement and returns copies of its rows.
func (c *Conn) Rows(sql string, args ...value.Value) ([][]value.Value, error) {
	var rows [][]value.Value
	err := c.Each(sql, args, func(row []value.Value) error {
		kept := make([]value.Value, len(row))
		for i, v := range row {
			kept[i] = v.Clone()
		}
		rows = append(rows, kept)
		return nil
	})
	return rows, err
}

// Value runs one statement and returns the first value of its last row, or NULL if it has no rows.
func (c *Conn) Value(sql string, args ...value.Value) (result value.Value, err error) {
	err = c.Each(sql, args, func(row []value.Value) error {
		result = row[0].Clone()
		return nil
	})
	return result, err
}

// Each runs one statement and calls visit with each row, which is borrowed for that call.
// The statement stays prepared for the next use of the same SQL. Calls may nest.
func (c *Conn) Each(sql string, args []value.Value, visit func(row []value.Value) error) error {
	s, err := c.acquire(sql)
	if err != nil {
		return err
	}
	defer c.release(s, len(args) > 0)
	for i, v := range args {
		rc := C.quorum_bind(c.api, s.handle, C.int(i+1), kindOf(v), C.sqlite3_int64(v.Int()),
			cBytes(v.Text()), C.size_t(len(v.Text())))
		if err := c.errorOf(rc); err != nil {
			return err
		}
	}
	var row []value.Value
	for {
		// visit may run other statements, which would replace this one's message.
		more, failure := c.read(s)
		if failure != nil && row == nil && c.restoreModule(failure) {
			C.q_reset(c.api, s.handle)
			more, failure = c.read(s)
		}
		if err := c.review(s); err != nil {
			s.rejected = true
			return cmp.Or(failure, err)
		}
		if row == nil {
			s.row = slices.Grow(s.row[:0], int(s.batch.width)+1)[:s.batch.width] // not nil, even without columns
			row = s.row
		}
		cells := unsafe.Slice(s.batch.cells, s.batch.rows*s.batch.width)
		for ; len(cells) > 0; cells = cells[len(row):] {
			for i := range row {
				var bytes unsafe.Pointer
				if cell := &cells[i]; cell.kind >= C.SQLITE_TEXT && cell.kind != C.SQLITE_NULL && cell.size > 0 {
					bytes = unsafe.Add(unsafe.Pointer(s.batch.bytes), cell.bits)
				}
				row[i] = valueOf(&cells[i], bytes)
			}
			if err := visit(row); err != nil {
				return err
			}
		}
		if !more {
			return failure
		}
	}
}

// read refills the statement's batch. There may be rows in it even after an error.
func (c *Conn) read(s *statement) (more bool, err error) {
	rc := C.quorum_read(c.api, s.handle, s.batch, cBool(c.utf16))
	return rc == C.SQLITE_ROW, explainRefusal(c.errorOf(rc), s.sql)
}

// Check reports whether SQLite accepts a statement, without running it.
func (c *Conn) Check(sql string) error {
	handle, err := c.prepare(sql)
	C.q_finalize(c.api, handle)
	return err
}

// Interrupted returns an error once the running statement has been interrupted.
// It steps a statement because hosts before 3.41 have no sqlite3_is_interrupted.
func (c *Conn) Interrupted() error { return c.Exec("SELECT 1 WHERE 0") }

func (c *Conn) prepare(sql string) (*C.sqlite3_stmt, error) {
	if strings.IndexByte(sql, 0) >= 0 {
		return nil, errors.New("SQL text cannot hold a NUL character")
	}
	handle, err := c.compile(sql)
	if err != nil && c.restoreModule(err) {
		return c.compile(sql)
	}
	return handle, err
}

func (c *Conn) compile(sql string) (*C.sqlite3_stmt, error) {
	var handle *C.sqlite3_stmt
	rc := C.q_prepare_v3(c.api, c.db, cString(sql), -1, 0, &handle, nil)
	return handle, explainRefusal(c.errorOf(rc), sql)
}

func (c *Conn) acquire(sql string) (*statement, error) {
	if s := c.idle[sql]; s != nil {
		c.idle[s.sql] = nil
		if s.audited || c.auditor == nil {
			return s, nil
		}
		c.finalize(s)
	}
	if err := c.anchor(); err != nil {
		return nil, err
	}
	handle, err := c.prepare(sql)
	if err != nil {
		return nil, err
	}
	batch := (*C.quorum_batch)(C.calloc(1, C.sizeof_quorum_batch))
	return &statement{sql: strings.Clone(sql), handle: handle, batch: batch, recompilations: -1}, nil
}

func (c *Conn) release(s *statement, bound bool) {
	C.q_reset(c.api, s.handle)
	clear(s.row) // It points into the batch, which may be freed.
	if s.rejected || c.anchors == 0 || c.idle[s.sql] != nil || len(s.sql) > maxIdleSQLBytes {
		c.finalize(s)
		return
	}
	if bound {
		C.q_clear_bindings(c.api, s.handle)
	}
	if s.batch.byte_capacity+s.batch.cell_capacity*C.sizeof_quorum_cell > maxIdleBatchBytes {
		C.quorum_release(s.batch)
	}
	if len(c.idle) > maxIdleStatements {
		c.finalizeIdle()
	}
	c.idle[s.sql] = s
}

func (c *Conn) finalize(s *statement) {
	C.q_finalize(c.api, s.handle)
	C.quorum_release(s.batch)
	C.free(unsafe.Pointer(s.batch))
}

// ForgetStatements has every statement compiled anew when it is next used.
func (c *Conn) ForgetStatements() { c.finalizeIdle() }

// Forget has one statement compiled anew when it is next used.
func (c *Conn) Forget(sql string) {
	if s := c.idle[sql]; s != nil {
		delete(c.idle, sql)
		c.finalize(s)
	}
}

func (c *Conn) finalizeIdle() {
	for sql, s := range c.idle {
		delete(c.idle, sql)
		if s != nil {
			c.finalize(s)
		}
	}
}
