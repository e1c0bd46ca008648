package faulttest

// The tests need these parts of SQLite's C API, and a test file cannot use cgo.

/*
#include <stdlib.h>

extern int sqlite3_open(const char *, void **), sqlite3_close(void *), sqlite3_blob_close(void *);
extern int sqlite3_blob_open(void *, const char *, const char *, const char *, long long, int, void **);
extern int sqlite3_blob_write(void *, const void *, int, int);
extern long long sqlite3_memory_used(void);
extern const char *sqlite3_errmsg(void *);

static int overwrite(void *db, long long rowid, char byte) {
  void *blob;
  int rc = sqlite3_blob_open(db, "main", "t", "b", rowid, 1, &blob);
  if (rc) return rc;
  rc = sqlite3_blob_write(blob, &byte, 1, 0);
  return sqlite3_blob_close(blob) | rc;
}
*/
import "C"

import (
	"errors"
	"unsafe"

	_ "github.com/mattn/go-sqlite3" // defines the functions above, but does not offer them
)

// sqliteMemory returns the bytes that SQLite has allocated in this process.
func sqliteMemory() int64 { return int64(C.sqlite3_memory_used()) }

// overwriteInPlace sets the first byte of t.b in one row by incremental blob I/O.
func overwriteInPlace(path string, rowid int64, first byte) error {
	name := C.CString(path)
	defer C.free(unsafe.Pointer(name))
	db := new(unsafe.Pointer)
	failed := C.sqlite3_open(name, db) != 0
	defer C.sqlite3_close(*db)
	if failed || C.overwrite(*db, C.longlong(rowid), C.char(first)) != 0 {
		return errors.New(C.GoString(C.sqlite3_errmsg(*db)))
	}
	return nil
}
