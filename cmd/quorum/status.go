package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/jmoiron/sqlx"
	"github.com/mattn/go-sqlite3"
)

// indexStatus is a row of bitmap_index_status.
type indexStatus struct {
	Name    string
	Rows    int64
	Bitmaps int64
	Bytes   int64
	Pending int64
	State   string
}

// A stale index may have no figures to give.
const selectStatus = `SELECT name, ifnull(row_count, 0) AS rows, ifnull(bitmaps, 0) AS bitmaps,
	ifnull(bytes, 0) AS bytes, ifnull(pending, 0) AS pending, state FROM bitmap_index_status`

func statusOf(ctx context.Context, db *sqlx.DB, name string) (status indexStatus, err error) {
	err = db.GetContext(ctx, &status, selectStatus+" WHERE name = ?", name)
	return status, err
}

// isDamage tells an index that 'rebuild' would repair from other failures, such as a locked file.
func isDamage(err error) bool {
	failure, ok := errors.AsType[sqlite3.Error](err)
	return ok && failure.Code == sqlite3.ErrCorrupt
}

func (s indexStatus) stale() bool { return s.State != "ok" }

func (s indexStatus) size() string {
	return fmt.Sprintf("%s, %s, %s", counted(s.Rows, "row"), counted(s.Bitmaps, "bitmap"), byteSize(s.Bytes))
}

// forEachIndex prints a line for each index: what visit says of it. A failure does not keep the others from their turn.
func forEachIndex(ctx context.Context, con *console, db *sqlx.DB, doing string, visit func(index string) (string, error)) error {
	// Only the names, as the figures of one damaged index would fail the whole query.
	var indexes []string
	if err := db.SelectContext(ctx, &indexes, "SELECT name FROM bitmap_index_status ORDER BY name"); err != nil {
		return err
	}
	if len(indexes) == 0 {
		return errors.New(`the database has no bitmap index; make one with "quorum index"`)
	}
	failures := 0
	for _, index := range indexes {
		name := printable(index)
		_, finish := con.progress(doing+" "+name, -1)
		outcome, err := visit(index)
		finish()
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err != nil {
			failures++
			outcome = "FAILED: " + err.Error()
		}
		con.printf("%s: %s\n", name, printable(outcome))
	}
	if failures > 0 {
		return fmt.Errorf("%d of %d indexes failed", failures, len(indexes))
	}
	return nil
}
