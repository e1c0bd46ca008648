package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/jmoiron/sqlx"
	"github.com/mattn/go-sqlite3"

	"github.com/sqlite-quorum/sqlite-quorum/ext"
)

// access is the mode parameter of a SQLite URI.
type access string

const (
	readOnly  access = "ro"
	readWrite access = "rw"
	mayCreate access = "rwc"

	inMemory = ":memory:"
)

// withDatabase opens one connection with the extension, calls use, and closes it.
func withDatabase(ctx context.Context, path string, mode access, use func(*sqlx.DB) error) (err error) {
	source, err := dataSource(path, mode)
	if err != nil {
		return err
	}
	ext.Register()
	db, err := sqlx.Open("sqlite3", source)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.Close()) }()
	db.SetMaxOpenConns(1)
	// SQLite does not look at the file until the first query.
	_, err = db.ExecContext(ctx, "SELECT 1 FROM sqlite_schema LIMIT 1")
	if failure, ok := errors.AsType[sqlite3.Error](err); ok && failure.Code == sqlite3.ErrNotADB {
		err = suggestImport(path, err)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return use(db)
}

// withDriver calls use with the driver's own connection.
func withDriver(ctx context.Context, db *sqlx.DB, use func(*sqlite3.SQLiteConn) error) (err error) {
	conn, err := db.Conn(ctx)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, conn.Close()) }()
	return conn.Raw(func(raw any) error { return use(raw.(*sqlite3.SQLiteConn)) })
}

// dataSource turns a path, whatever characters it holds, into the driver's name for it.
func dataSource(path string, mode access) (string, error) {
	if path == inMemory {
		return path, nil
	}
	switch info, err := os.Stat(path); {
	case errors.Is(err, fs.ErrNotExist):
		if mode != mayCreate {
			return "", fmt.Errorf("%s: no such database file", path)
		}
	case err != nil:
		return "", err
	case !info.Mode().IsRegular():
		return "", fmt.Errorf("%s: not a file", path)
	}
	absolute, err := filepath.Abs(path)
	if err != nil {
		return "", err
	}
	uri := url.URL{
		Scheme: "file",
		Path:   "/" + strings.TrimPrefix(filepath.ToSlash(absolute), "/"),
		// The driver would lower SQLite's own default of FULL.
		RawQuery: "_synchronous=FULL&mode=" + string(mode),
	}
	return uri.String(), nil
}
