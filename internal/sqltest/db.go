// Package sqltest opens real databases and the real sqlite3 shell for tests.
package sqltest

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/jmoiron/sqlx"
	"github.com/mattn/go-sqlite3"

	"github.com/sqlite-quorum/sqlite-quorum/ext"
)

// DB is one connection with the extension. Its helpers fail the test on an unexpected outcome.
type DB struct {
	*sqlx.DB
	t testing.TB
}

// Memory opens a new in-memory database and runs the scripts.
func Memory(t testing.TB, scripts ...string) *DB {
	t.Helper()
	return Open(t, ":memory:", scripts...)
}

// Open opens a database, runs the scripts, and closes it when the test ends.
func Open(t testing.TB, dsn string, scripts ...string) *DB {
	t.Helper()
	ext.Register()
	pool, err := sqlx.Connect("sqlite3", dsn)
	if err != nil {
		t.Fatal(err)
	}
	pool.SetMaxOpenConns(1)
	t.Cleanup(func() {
		if err := pool.Close(); err != nil {
			t.Error(err)
		}
	})
	db := &DB{DB: pool, t: t}
	for _, script := range scripts {
		db.Run(script)
	}
	return db
}

// Run executes one or more statements.
func (db *DB) Run(sql string, args ...any) {
	db.t.Helper()
	if _, err := db.Exec(sql, args...); err != nil {
		db.t.Fatalf("%s\n%v: %v", sql, args, err)
	}
}

// Try returns a query's rows, with "|" between values, " " between rows, and blobs in hex.
func (db *DB) Try(sql string, args ...any) (text string, err error) {
	rows, err := db.Queryx(sql, args...)
	if err != nil {
		return "", err
	}
	defer func() { err = errors.Join(err, rows.Close()) }()
	var lines []string
	for rows.Next() {
		row, err := rows.SliceScan()
		if err != nil {
			return "", err
		}
		cells := make([]string, len(row))
		for i, cell := range row {
			switch cell := cell.(type) {
			case nil:
				cells[i] = "NULL"
			case []byte:
				cells[i] = fmt.Sprintf("x'%x'", cell)
			default:
				cells[i] = fmt.Sprint(cell)
			}
		}
		lines = append(lines, strings.Join(cells, "|"))
	}
	return strings.Join(lines, " "), rows.Err()
}

// Text is Try for a query that must succeed.
func (db *DB) Text(sql string, args ...any) string {
	db.t.Helper()
	text, err := db.Try(sql, args...)
	if err != nil {
		db.t.Fatalf("%s\n%v: %v", sql, args, err)
	}
	return text
}

// Want checks a query's rows, written as by Try.
func (db *DB) Want(want, sql string, args ...any) {
	db.t.Helper()
	if got := db.Text(sql, args...); got != want {
		db.t.Errorf("%s\n%v\n got: %.600s\nwant: %.600s", sql, args, got, want)
	}
}

// WantSame checks that a query gives the rows of an oracle in plain SQL. The arguments are the query's.
func (db *DB) WantSame(oracle, sql string, args ...any) {
	db.t.Helper()
	db.Want(db.Text(oracle), sql, args...)
}

// WantError checks that a statement fails with a message that holds part, and returns SQLite's error.
func (db *DB) WantError(part, sql string, args ...any) sqlite3.Error {
	db.t.Helper()
	_, err := db.Try(sql, args...)
	var failure sqlite3.Error
	if !errors.As(err, &failure) || !strings.Contains(err.Error(), part) {
		db.t.Errorf("%.600s\n got error: %v\nwant one with: %s", sql, err, part)
	}
	return failure
}

// OnDriver calls use with the driver's own connection.
func (db *DB) OnDriver(use func(*sqlite3.SQLiteConn) error) {
	db.t.Helper()
	conn, err := db.Conn(db.t.Context())
	if err != nil {
		db.t.Fatal(err)
	}
	err = conn.Raw(func(driver any) error { return use(driver.(*sqlite3.SQLiteConn)) })
	if err = errors.Join(err, conn.Close()); err != nil {
		db.t.Fatal(err)
	}
}

// Root returns the root folder of the module.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..")
}

// SharedData returns the path of a public data set in the folder QUORUM_DATA, or skips the test.
func SharedData(t testing.TB, name string) string {
	t.Helper()
	folder := os.Getenv("QUORUM_DATA")
	if folder == "" {
		t.Skipf("set QUORUM_DATA to a folder that holds the data set %s", name)
	}
	path := filepath.Join(folder, name)
	if _, err := os.Stat(path); err != nil {
		t.Skipf("the data set %s is not in QUORUM_DATA", name)
	}
	return path
}
