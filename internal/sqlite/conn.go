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
	"unsafe"
)

// Conn is the extension's view of one database connection.
type Conn struct {
	// State is whatever the extension keeps for the connection.
	State any

	api     *C.quorum_api
	db      *C.sqlite3
	handle  cgo.Handle
	version int

	definitions []*definition
	installed   bool
	// holders counts the bindings that SQLite has, and a load that is under way.
	holders int
	onClose []func()

	anchors int
	idle    map[string]*statement
	pins    map[string]*Pin
	utf16   bool
	// caller is the call of the function that is running, if the host's statement is to keep its pins.
	caller *C.sqlite3_context

	// auditor is that of the innermost Audited, or nil.
	auditor     Auditor
	auditPassed bool

	isolation isolation
	// carried is the work of Isolated until the carrier starts it.
	carried  func()
	carrying bool
}

// Version returns the host's SQLITE_VERSION_NUMBER.
func (c *Conn) Version() int { return c.version }

// MaxLength returns the most bytes that a text or blob may have on this connection.
func (c *Conn) MaxLength() int { return int(C.q_limit(c.api, c.db, C.SQLITE_LIMIT_LENGTH, -1)) }

// TrustedSchema reports the setting of PRAGMA trusted_schema.
func (c *Conn) TrustedSchema() bool { return C.quorum_trusted_schema(c.api, c.db) != 0 }

// SetUTF16 tells whether the database holds UTF-16, so that Each marks text that UTF-8 cannot carry.
func (c *Conn) SetUTF16(utf16 bool) { c.utf16 = utf16 }

// IsUTF16 returns what SetUTF16 was told.
func (c *Conn) IsUTF16() bool { return c.utf16 }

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

// IsOpen reports whether a schema has a database. SQLite gives temp one only on its first use, which includes reading it.
func (c *Conn) IsOpen(schema string) bool { return C.q_db_readonly(c.api, c.db, cString(schema)) >= 0 }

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
