package faulttest

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/mattn/go-sqlite3"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

// The work reads a function for each row, which cancels the context early on and counts how far the work goes.
func TestCancelledContextStopsLongWork(t *testing.T) {
	const (
		rows, cancelAt = 8000, 100
		counted        = "CREATE VIRTUAL TABLE idx USING bitmap_index(t, a, b, u, g);"
		changed        = counted + "UPDATE t SET a = a + 1;"
	)
	for name, c := range map[string]struct{ before, work string }{
		"create":          {"", counted},
		"rebuild":         {counted, rebuild},
		"optimize":        {counted + "DELETE FROM t WHERE id % 4 = 0;", optimize},
		"check":           {counted, check},
		"pending changes": {changed, answer},
		"proof":           {counted + "DROP VIEW idx_seal;", answer},
		"scan":            {counted, "SELECT threshold_count(1, 'counted(a + u) > 0')"},
		"distinct values": {counted, "SELECT threshold_count(1, 'counted(u) > 0')"},
		"stale listing":   {counted + "DROP TRIGGER idx_after_insert;", "SELECT count(*) FROM idx"},
	} {
		t.Run(name, func(t *testing.T) {
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			db, armed, calls := sqltest.Memory(t, manyRows(rows)), false, 0
			db.OnDriver(func(conn *sqlite3.SQLiteConn) error {
				return conn.RegisterFunc("counted", func(n any) any {
					if !armed {
						return n
					}
					if calls++; calls >= cancelAt {
						cancel()
						time.Sleep(time.Millisecond) // The driver interrupts from another goroutine.
					}
					return n
				}, true)
			})
			db.Run("ALTER TABLE t ADD g AS (counted(u));" + c.before)
			objects := db.Text(objectNames)

			armed = true
			_, err := db.ExecContext(ctx, c.work)
			armed = false
			if !errors.Is(err, context.Canceled) || calls > rows/2 {
				t.Errorf("got %v after %d of %d rows", err, calls, rows)
			}
			db.Want(objects, objectNames)
			db.Run(c.work)
			db.WantSame(plainAnswer("rowid"), answer)
			db.Run(check)
		})
	}
}
