package faulttest

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mattn/go-sqlite3"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
	"github.com/sqlite-quorum/sqlite-quorum/internal/stored"
)

// limitCache empties the process's cache and limits it until the test ends.
func limitCache(t testing.TB, bytes int64) {
	_, before := stored.Cache.Usage()
	t.Cleanup(func() { stored.Cache.SetLimit(before) })
	stored.Cache.SetLimit(0)
	stored.Cache.SetLimit(bytes)
}

// backUp copies one database over another with the backup API.
func backUp(t *testing.T, from, to *sqltest.DB) {
	t.Helper()
	from.OnDriver(func(source *sqlite3.SQLiteConn) error {
		to.OnDriver(func(target *sqlite3.SQLiteConn) error {
			backup, err := target.Backup("main", source, "main")
			if err != nil {
				return err
			}
			_, err = backup.Step(-1)
			return errors.Join(err, backup.Finish())
		})
		return nil
	})
}

// restoreDump copies a database through .dump, in shells that lack the extension.
func restoreDump(t *testing.T, from, to, preamble string) {
	t.Helper()
	dump, err := sqltest.TryShell(t, from, ".dump")
	must(t, err)
	if output, err := sqltest.TryShell(t, to, preamble+"\n"+dump); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
}

// The table that most tests use, with gaps in its ids, and its index.
const (
	fewRows = `CREATE TABLE t(id INTEGER PRIMARY KEY, a INT, b TEXT, u INT);
		INSERT INTO t VALUES (1, 1, 'x', 10), (2, 2, 'y', 20), (4, 1, 'y', 40), (7, 3, 'x', 70);`
	create   = "CREATE VIRTUAL TABLE idx USING bitmap_index(t, a, b);"
	optimize = "INSERT INTO idx(idx) VALUES ('optimize');"
	rebuild  = "INSERT INTO idx(idx) VALUES ('rebuild');"
	check    = "INSERT INTO idx(idx) VALUES ('integrity-check');"
	state    = "SELECT state FROM bitmap_index_status WHERE name = 'idx';"
	// optimizeAll can replace an index's tables and pin too.
	optimizeAll = "SELECT quorum_optimize();"
	// answer lists every id with its number of matches.
	answer = `SELECT group_concat(id || ':' || matches, ' ') FROM at_most(3, 'a = 1', 'a > 2', 'b = ''x''', '{"table": "idx"}')`
)

// plainAnswer is answer in plain SQL, for an index whose ids are that column.
func plainAnswer(id string) string {
	return fmt.Sprintf(`SELECT group_concat(item, ' ') FROM (
		SELECT %[1]s || ':' || (max(a IS 1) + max(ifnull(a > 2, 0)) + max(b IS 'x')) AS item
		FROM t WHERE %[1]s NOT NULL GROUP BY %[1]s ORDER BY %[1]s)`, id)
}

// manyRows makes t with so many rows.
func manyRows(rows int) string {
	return fmt.Sprintf(`CREATE TABLE t(id INTEGER PRIMARY KEY, a INT, b TEXT, u INT);
		WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < %d)
		INSERT INTO t SELECT i, i * i %% 7, iif(i %% 3, 'x', 'row ' || i), i FROM n;`, rows)
}

func tempPath(t *testing.T) string { return filepath.Join(t.TempDir(), "test.db") }

// wantRight checks that the index answers as plain SQL does, without a scan, and passes its check.
func wantRight(t *testing.T, db *sqltest.DB, id string) {
	t.Helper()
	db.WantSame(plainAnswer(id), answer)
	db.Want("ok", state)
	db.Run(check)
}

// wantStale checks that the index answers by row scan for a reason, and that a command repairs it.
func wantStale(t *testing.T, db *sqltest.DB, id, reason, repair string) {
	t.Helper()
	db.WantSame(plainAnswer(id), answer)
	if got := db.Text(state); !strings.HasPrefix(got, "stale: ") || !strings.Contains(got, reason) {
		t.Errorf("the state is %q, want stale with %q", got, reason)
	}
	access := `SELECT access FROM threshold_explain(1, 'a = 1', '{"table": "idx"}')`
	db.Want("scan", access)
	db.Run(repair)
	db.Want("index", access)
	db.Run("UPDATE t SET a = a + 1")
	wantRight(t, db, id)
}

const corruptVTab = 267

func wantCorrupt(t *testing.T, db *sqltest.DB, cause, sql string) {
	t.Helper()
	if err := db.WantError(cause, sql); err.ExtendedCode != corruptVTab {
		t.Errorf("%s\nthe code is %d, want SQLITE_CORRUPT_VTAB", sql, err.ExtendedCode)
	}
}
