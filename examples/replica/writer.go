package main

import (
	"context"
	"errors"

	"github.com/jmoiron/sqlx"
)

const optimizeEvery = 7 // transactions

// The table answers lets a replica see what the writer was told at the same point in history.
const schema = `
CREATE TABLE parts (id INTEGER PRIMARY KEY, color INTEGER, size INTEGER, maker INTEGER);
CREATE VIRTUAL TABLE parts_idx USING bitmap_index(parts);
CREATE TABLE answers (version INTEGER PRIMARY KEY, answer TEXT);`

const changes = `
WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 300)
INSERT INTO parts (color, size, maker) SELECT random() & 7, random() & 31, random() & 15 FROM n;
UPDATE parts SET color = random() & 7 WHERE random() & 255 = 0;
DELETE FROM parts WHERE random() & 1023 = 0;`

// One question, through the index and by row scan.
const (
	byIndex = `SELECT count(*) || ' rows, ids summing to ' || total(id) FROM threshold(2, 'color = 1', 'size < 10', 'maker IN (2, 3)')`
	byScan  = `SELECT count(*) || ' rows, ids summing to ' || total(id) FROM parts WHERE (color = 1) + (size < 10) + (maker IN (2, 3)) >= 2`
)

// withDatabase opens a database with the driver's options, calls use, and closes it.
func withDatabase(path, options string, use func(*sqlx.DB) error) error {
	db, err := sqlx.Connect("sqlite3", "file:"+path+"?"+options)
	if err != nil {
		return err
	}
	return errors.Join(use(db), db.Close())
}

// Litestream needs WAL mode, and takes the write lock now and then.
const writerOptions = "_journal_mode=WAL&_busy_timeout=10000&_txlock=immediate"

func create(ctx context.Context, path string) error {
	return withDatabase(path, writerOptions, func(db *sqlx.DB) error {
		if _, err := db.ExecContext(ctx, schema); err != nil {
			return err
		}
		return commitVersion(ctx, db, 0)
	})
}

// write commits one version after another until the process is killed.
func write(ctx context.Context, path string) error {
	return withDatabase(path, writerOptions, func(db *sqlx.DB) error {
		version := 0
		return poll(ctx, "the end", func() (bool, error) {
			version++
			return false, commitVersion(ctx, db, version)
		})
	})
}

func commitVersion(ctx context.Context, db *sqlx.DB, version int) error {
	tx, err := db.BeginTxx(ctx, nil)
	if err != nil {
		return err
	}
	defer tx.Rollback() //nolint:errcheck // it changes nothing after Commit
	// A connection that stays open on a replica notices only the commits that write the first page.
	script := changes + "PRAGMA user_version = 1;"
	if version%optimizeEvery == 0 {
		script += "INSERT INTO parts_idx(parts_idx) VALUES ('optimize');"
	}
	if _, err := tx.ExecContext(ctx, script+"INSERT INTO answers VALUES (?, ("+byIndex+"))", version); err != nil {
		return err
	}
	return tx.Commit()
}
