package conntest

// #cgo LDFLAGS: -ldl
// #include "library_linux.h"
import "C"

import (
	"errors"
	"strings"
	"sync"
	"testing"
	"unsafe"

	_ "github.com/mattn/go-sqlite3" // is the linked SQLite

	"github.com/sqlite-quorum/sqlite-quorum/internal/extension"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
)

// host is one copy of SQLite, within one test.
type host struct {
	*testing.T
	library C.int
}

var findLibraries = sync.OnceValue(func() [2]bool {
	sqlite.OnLoad(extension.Install)
	return [...]bool{findLibrary(C.LINKED, ""), findLibrary(C.SYSTEM, "libsqlite3.so.0")}
})

func findLibrary(library C.int, path string) bool {
	text := C.CString(path)
	defer C.free(unsafe.Pointer(text))
	return C.find_library(library, text) != 0
}

// onEachHost runs a test on the linked SQLite and on the system's.
func onEachHost(t *testing.T, test func(host)) {
	t.Helper()
	for library, name := range []string{"linked", "system"} {
		t.Run(name, func(t *testing.T) {
			if !findLibraries()[library] {
				t.Skip("the system has no libsqlite3.so.0")
			}
			test(host{t, C.int(library)})
		})
	}
}

func (h host) isLinked() bool { return h.library == C.LINKED }

func (h host) isSystem() bool { return h.library == C.SYSTEM }

// conn is a connection. Its helpers fail the test on an unexpected outcome.
type conn struct {
	host
	db unsafe.Pointer
}

// open returns a connection that has the extension, after running the scripts.
func (h host) open(name string, scripts ...string) *conn {
	h.Helper()
	c := h.openBare(name)
	c.must(c.load())
	c.run("PRAGMA synchronous = OFF")
	for _, script := range scripts {
		c.run(script)
	}
	return c
}

// openBare returns a connection without the extension. The test fails if a statement of the extension blocks its closing.
func (h host) openBare(name string) *conn {
	h.Helper()
	const readWriteCreateURI = 0x46
	db := new(unsafe.Pointer)
	rc := C.call_open_v2(h.library, h.cString(name), db, readWriteCreateURI, nil)
	c := &conn{h, *db}
	c.must(c.errorOf(rc))
	h.Cleanup(func() { c.must(c.errorOf(C.call_close(c.library, c.db))) })
	return c
}

func (c *conn) load() error {
	message := new(*C.char)
	if C.call_entry_point(c.library, sqlite.EntryPoint(), c.db, message) == 0 {
		return nil
	}
	defer C.call_free(c.library, unsafe.Pointer(*message))
	return errors.New(C.GoString(*message))
}

// cString returns a copy that lasts until the test ends.
func (h host) cString(text string) *C.char {
	copied := C.CString(text)
	h.Cleanup(func() { C.free(unsafe.Pointer(copied)) })
	return copied
}

func (h host) must(err error) {
	h.Helper()
	if err != nil {
		h.Fatal(err)
	}
}

const (
	codeRow  = 100
	codeDone = 101
)

func (c *conn) errorOf(rc C.int) error {
	if rc == 0 || rc == codeRow || rc == codeDone {
		return nil
	}
	return errors.New(C.GoString(C.call_errmsg(c.library, c.db)))
}

// try runs a script and returns its rows, with "|" between values and " " between rows.
func (c *conn) try(script string) (string, error) {
	text := C.CString(script)
	defer C.free(unsafe.Pointer(text))
	var rows []string
	for rest := new(text); **rest != 0; {
		handle := new(unsafe.Pointer)
		if err := c.errorOf(C.call_prepare_v2(c.library, c.db, *rest, -1, handle, rest)); err != nil {
			return "", err
		}
		if *handle == nil {
			continue
		}
		more, err := (&statement{c, *handle}).rows()
		C.call_finalize(c.library, *handle)
		if err != nil {
			return "", err
		}
		rows = append(rows, more...)
	}
	return strings.Join(rows, " "), nil
}

func (c *conn) run(script string) string {
	c.Helper()
	rows, err := c.try(script)
	if err != nil {
		c.Fatalf("%s\n%v", script, err)
	}
	return rows
}

func (c *conn) want(want, script string) {
	c.Helper()
	if got := c.run(script); got != want {
		c.Errorf("%s\n got: %s\nwant: %s", script, got, want)
	}
}

func (c *conn) wantError(part, script string) {
	c.Helper()
	if rows, err := c.try(script); err == nil || !strings.Contains(err.Error(), part) {
		c.Errorf("%s\n got: %s, %v\nwant an error with: %s", script, rows, err, part)
	}
}

// statement is one that the host keeps, so that running it again compiles nothing.
type statement struct {
	*conn
	handle unsafe.Pointer
}

func (c *conn) prepare(sql string) *statement {
	c.Helper()
	handle := new(unsafe.Pointer)
	c.must(c.errorOf(C.call_prepare_v2(c.library, c.db, c.cString(sql), -1, handle, nil)))
	c.Cleanup(func() { C.call_finalize(c.library, *handle) })
	return &statement{c, *handle}
}

// step returns the next row, or "" at the end.
func (s *statement) step() (row string, found bool, err error) {
	rc := C.call_step(s.library, s.handle)
	if rc != codeRow {
		return "", false, s.errorOf(rc)
	}
	values := make([]string, C.call_column_count(s.library, s.handle))
	for i := range values {
		values[i] = "NULL"
		if text := C.call_column_text(s.library, s.handle, C.int(i)); text != nil {
			values[i] = C.GoString(text)
		}
	}
	return strings.Join(values, "|"), true, nil
}

func (s *statement) reset() { C.call_reset(s.library, s.handle) }

func (s *statement) rows() ([]string, error) {
	defer s.reset()
	var rows []string
	for {
		row, found, err := s.step()
		if !found {
			return rows, err
		}
		rows = append(rows, row)
	}
}

func (s *statement) wantRows(want string) {
	s.Helper()
	rows, err := s.rows()
	if got := strings.Join(rows, " "); got != want || err != nil {
		s.Errorf("the kept statement gave %s, %v; want %s", got, err, want)
	}
}
