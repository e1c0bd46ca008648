package sqlite

// #include "bridge.h"
import "C"

import (
	"fmt"
	"runtime/cgo"
	"unsafe"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
)

// Module is a virtual-table module. Without Create it is a table-valued function.
// The bridge puts its name in front of its errors.
type Module struct {
	Name string
	// Columns is what stands between the parentheses of CREATE TABLE.
	Columns string
	// FirstColumnIsRowid tells that a row's first cell is both its rowid and column 0.
	// Otherwise the rowid is a cell of its own, ahead of the columns.
	FirstColumnIsRowid bool
	// CellOf, if set, gives the cell of some of at most 64 columns. The others,
	// and those whose cell a row lacks, repeat the rowid, which is cell 0.
	CellOf map[int]int
	// ArgumentColumns has a bit for each column that takes an argument. Reading one that is not echoed is an
	// error, for SQLite reads it only to compare it with the argument, and any other value would drop the row.
	ArgumentColumns uint64
	// CommandColumn adds a last, hidden column that has the table's own name.
	CommandColumn bool
	// DirectOnly keeps the table out of views and triggers. Otherwise it is innocuous.
	DirectOnly bool
	// Connect and Create get the module's name, the schema, the table's name and then its arguments.
	Connect func(args []string) (Table, error)
	Create  func(args []string) (StoredTable, error)
}

// Table is a virtual table on one connection.
type Table interface {
	Plan(*PlanRequest) error
	Open() Cursor
}

// StoredTable is a table made by CREATE VIRTUAL TABLE. Its module's Connect must return one too.
type StoredTable interface {
	Table
	// Update gets the arguments of xUpdate.
	Update(Args) error
	Rename(name string) error
	Destroy() error
	// Check serves PRAGMA integrity_check. Its error is a finding, unless it is a passing one such as an interrupt.
	Check() error
}

// CreateModules defines modules, which SQLite gets once the installer returns.
func (c *Conn) CreateModules(modules ...*Module) error {
	for _, m := range modules {
		if err := c.define(&definition{module: m}); err != nil {
			return err
		}
	}
	return nil
}

// boundTable is what a quorum_vtab refers to.
type boundTable struct {
	conn   *Conn
	module *Module
	table  Table
}

func tableOf(vtab *C.quorum_vtab) *boundTable { return cgo.Handle(vtab.table).Value().(*boundTable) }

func (t *boundTable) guard(message **C.char, work func() error) C.int {
	return t.conn.guard(message, func() error {
		err := work()
		if err != nil && err.Error() != "" {
			err = fmt.Errorf("%s: %w", t.module.Name, err)
		}
		return err
	})
}

//export quorumConnect
func quorumConnect(binding *C.quorum_binding, create, argc C.int, argv **C.char, vtab *C.quorum_vtab,
	message **C.char,
) C.int {
	c := connOf(binding)
	t := &boundTable{conn: c, module: c.definitions[binding.index].module}
	return t.guard(message, func() (err error) {
		args := make([]string, argc)
		for i, arg := range unsafe.Slice(argv, argc) {
			args[i] = C.GoString(arg)
		}
		trust := C.int(C.SQLITE_VTAB_INNOCUOUS)
		if t.module.DirectOnly {
			trust = C.SQLITE_VTAB_DIRECTONLY
		}
		columns := t.module.Columns
		if t.module.CommandColumn {
			columns += ", " + sqltext.Name(args[2]) + " HIDDEN"
		}
		if err := c.errorOf(C.quorum_declare(c.api, c.db, cString("CREATE TABLE x("+columns+")"), trust)); err != nil {
			return err
		}
		if create != 0 {
			defer C.q_set_last_insert_rowid(c.api, c.db, C.q_last_insert_rowid(c.api, c.db))
			t.table, err = t.module.Create(args)
		} else {
			t.table, err = t.module.Connect(args)
		}
		if err == nil {
			vtab.table = C.uintptr_t(cgo.NewHandle(t))
			vtab.first_cell = cBool(!t.module.FirstColumnIsRowid)
			vtab.argument_columns = C.uint64_t(t.module.ArgumentColumns)
			vtab.has_cell_of = cBool(t.module.CellOf != nil)
			for column, cell := range t.module.CellOf {
				vtab.cell_of[column] = C.uchar(cell)
			}
		}
		return err
	})
}

//export quorumDisconnect
func quorumDisconnect(vtab *C.quorum_vtab) {
	if a, ok := tableOf(vtab).table.(anchor); ok {
		a.disconnect()
	}
	cgo.Handle(vtab.table).Delete()
}

// withStored runs a callback that only a StoredTable has.
func withStored(vtab *C.quorum_vtab, work func(*Conn, StoredTable) error) C.int {
	t := tableOf(vtab)
	return t.guard(&vtab.base.zErrMsg, func() error { return work(t.conn, t.table.(StoredTable)) })
}

//export quorumDestroy
func quorumDestroy(vtab *C.quorum_vtab) C.int {
	return withStored(vtab, func(_ *Conn, t StoredTable) error { return t.Destroy() })
}

//export quorumRename
func quorumRename(vtab *C.quorum_vtab, name *C.char) C.int {
	return withStored(vtab, func(_ *Conn, t StoredTable) error { return t.Rename(C.GoString(name)) })
}

//export quorumUpdate
func quorumUpdate(vtab *C.quorum_vtab, raw *C.quorum_args, rowid *C.sqlite3_int64) C.int {
	return withStored(vtab, func(c *Conn, t StoredTable) error {
		// A command inserts no row, so last_insert_rowid() keeps its value.
		*rowid = C.q_last_insert_rowid(c.api, c.db)
		defer C.q_set_last_insert_rowid(c.api, c.db, *rowid)
		return t.Update(Args{Conn: c, raw: raw})
	})
}

//export quorumCheck
func quorumCheck(vtab *C.quorum_vtab, finding **C.char) C.int {
	return withStored(vtab, func(c *Conn, t StoredTable) error {
		err := t.Check()
		if err == nil {
			return nil
		}
		// SQLite drops the message of an error here, and these codes say nothing without it.
		switch CodeOf(err) {
		case CodeCorruptVTab, CodeError, CodeAuth:
			*finding = c.hostString(err.Error())
			return nil
		}
		return err
	})
}
