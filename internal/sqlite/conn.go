// Package sqlite is the bridge to SQLite's C API. It calls the host's own copy of
// SQLite through the table of routines that every extension receives, so the same
// code serves a loadable library and a program linked with mattn/go-sqlite3.
//
// A Conn may be used only inside a callback from SQLite, on the callback's own
// goroutine. Text and blobs that SQLite hands over are borrowed: they are valid
// until the callback returns, and must be cloned to be kept.
package sqlite

// #include "bridge.h"
import "C"

import (
	"runtime/cgo"
	"sync"
	"sync/atomic"
	"unsafe"
)

// Conn is the extension's view of one database connection.
type Conn struct {
	// State is whatever the extension keeps for the connection.
	State any

	api       *C.quorum_api
	db        *C.sqlite3
	handle    cgo.Handle
	version   int
	functions []*Function
	modules   []*Module
	onClose   []func()

	anchored bool
	idle     map[string]*statement
	pins     map[string]*Pin
	utf16    bool
}

var (
	installer atomic.Pointer[func(*Conn) error]
	loaded    sync.Map // the *C.sqlite3 that have the extension
)

// OnLoad sets what is run for each connection that loads the extension.
func OnLoad(install func(*Conn) error) { installer.Store(&install) }

// EntryPoint returns the address of the extension's C entry point.
func EntryPoint() unsafe.Pointer { return C.sqlite3_quorum_init }

//export quorumLoad
func quorumLoad(api *C.quorum_api, db *C.sqlite3, version C.int, message **C.char) C.int {
	if _, again := loaded.LoadOrStore(db, true); again {
		return C.SQLITE_OK
	}
	c := &Conn{api: api, db: db, version: int(version), idle: map[string]*statement{}, pins: map[string]*Pin{}}
	c.handle = cgo.NewHandle(c)
	return c.guard(message, func() error {
		if err := c.createModule(anchorModule(c), true); err != nil {
			return err
		}
		return (*installer.Load())(c)
	})
}

//export quorumUnload
func quorumUnload(binding *C.quorum_binding) {
	c := connOf(binding)
	loaded.Delete(c.db)
	for _, release := range c.onClose {
		release()
	}
	c.handle.Delete()
}

func connOf(binding *C.quorum_binding) *Conn { return cgo.Handle(binding.conn).Value().(*Conn) }

// OnClose has release run when the connection closes. It must not use the connection.
func (c *Conn) OnClose(release func()) { c.onClose = append(c.onClose, release) }

// Version returns the host's SQLITE_VERSION_NUMBER.
func (c *Conn) Version() int { return c.version }

// MaxLength returns the most bytes that a text or blob may have on this connection.
func (c *Conn) MaxLength() int { return int(C.q_limit(c.api, c.db, C.SQLITE_LIMIT_LENGTH, -1)) }

// TrustedSchema reports the setting of PRAGMA trusted_schema.
func (c *Conn) TrustedSchema() bool { return C.quorum_trusted_schema(c.api, c.db) != 0 }

// SetUTF16 tells whether the database holds UTF-16, so that Each marks text that UTF-8 cannot carry.
func (c *Conn) SetUTF16(utf16 bool) { c.utf16 = utf16 }

// Schemas returns the names of main, temp and the attached databases, in that order.
func (c *Conn) Schemas() []string {
	var names []string
	for {
		name := C.q_db_name(c.api, c.db, C.int(len(names)))
		if name == nil {
			return names
		}
		names = append(names, C.GoString(name))
	}
}

// RunningWrites returns the SQL of the statements that write and have started but not ended.
func (c *Conn) RunningWrites() []string {
	var running []string
	for s := C.q_next_stmt(c.api, c.db, nil); s != nil; s = C.q_next_stmt(c.api, c.db, s) {
		if C.q_stmt_busy(c.api, s) != 0 && C.q_stmt_readonly(c.api, s) == 0 {
			running = append(running, C.GoString(C.q_sql(c.api, s)))
		}
	}
	return running
}

// Collation returns the name of a column's declared collation.
func (c *Conn) Collation(schema, table, column string) (string, error) {
	var collation *C.char
	rc := C.q_table_column_metadata(c.api, c.db, cString(schema), cString(table), cString(column),
		nil, &collation, nil, nil, nil)
	return C.GoString(collation), c.errorOf(rc)
}

// cString returns s with a closing NUL, for the length of one call into C.
func cString(s string) *C.char { return cBytes(s + "\x00") }

func cBytes(s string) *C.char { return (*C.char)(unsafe.Pointer(unsafe.StringData(s))) }

func cBool(b bool) C.int {
	if b {
		return 1
	}
	return 0
}
