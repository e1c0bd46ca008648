package faulttest

import (
	"errors"
	"strings"
	"testing"

	"github.com/mattn/go-sqlite3"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

// readAround reads a query's first row, runs a script on the same connection, and counts all the rows.
func readAround(t *testing.T, db *sqltest.DB, query, script string) (count int, err error) {
	t.Helper()
	conn, err := db.Connx(t.Context())
	must(t, err)
	defer func() { must(t, conn.Close()) }()
	rows, err := conn.QueryxContext(t.Context(), query)
	must(t, err)
	for rows.Next() {
		count++
		if count == 1 {
			_, err := conn.ExecContext(t.Context(), script)
			must(t, err)
		}
	}
	return count, errors.Join(rows.Err(), rows.Close())
}

// These read the index's blocks as they go: the first for its ids, which have gaps, and the second for its values.
var lazyQueries = []string{"SELECT id FROM threshold(1, 'a >= 0')", "SELECT value FROM idx WHERE column_name = 'u'"}

const (
	lazyRows  = 3000
	lazyTable = "UPDATE t SET id = -3 * id; CREATE VIRTUAL TABLE idx USING bitmap_index(t, a, b, u);"
	changeAll = "UPDATE t SET a = a + 1;"
)

func TestCursorOutlivesCommands(t *testing.T) {
	limitCache(t, 0)
	for _, query := range lazyQueries {
		for _, script := range []string{changeAll + optimize, rebuild + rebuild, "BEGIN;" + changeAll + optimize + "ROLLBACK;" + rebuild} {
			db := sqltest.Memory(t, manyRows(lazyRows), lazyTable)
			if count, err := readAround(t, db, query, script); count != lazyRows || err != nil {
				t.Errorf("%s\naround %s\ngave %d rows, %v", query, script, count, err)
			}
			wantRight(t, db, "rowid")
		}
	}
}

func TestCursorWhoseBlocksAreRolledBack(t *testing.T) {
	limitCache(t, 0)
	for _, query := range lazyQueries {
		for _, c := range []struct{ before, during string }{
			{lazyTable + "BEGIN;" + changeAll + optimize, "ROLLBACK; BEGIN"},
			{lazyTable + "BEGIN; SAVEPOINT s;" + rebuild, "ROLLBACK TO s"},
			// Other blocks take the numbers of those that are gone.
			{lazyTable + "BEGIN; SAVEPOINT s;" + rebuild, "ROLLBACK TO s; UPDATE t SET id = 2 * id + 1e6, u = -u;" + rebuild},
			{"BEGIN;" + lazyTable, "ROLLBACK; BEGIN"},
		} {
			db := sqltest.Memory(t, manyRows(lazyRows), c.before)
			_, err := readAround(t, db, query, c.during)
			failure, _ := errors.AsType[sqlite3.Error](err)
			if failure.ExtendedCode != sqlite3.ErrAbortRollback || !strings.Contains(err.Error(), "run the statement again") {
				t.Errorf("%s\nafter %s\ngave %v", query, c.during, err)
			}
			// After a report of corruption, SQLite would refuse to write.
			db.Run("DROP TABLE IF EXISTS idx;" + create + "COMMIT")
			wantRight(t, db, "rowid")
		}
	}
}

// Format 1 does not record how a key is stored, so the index asks the table, which may have changes that do not last.
func TestFormat1KeysAfterARollback(t *testing.T) {
	db := sqltest.Open(t, format1StartFile(t, 0, tempPath(t)))
	const keys = `SELECT quote(quorum_key) FROM at_most(0, NULL, '{"table": "x1"}')`
	db.Run("BEGIN; DELETE FROM t WHERE k IS NOT (SELECT min(k) FROM t WHERE k NOT IN (SELECT id FROM x1_log WHERE id NOT NULL));" + keys + "; ROLLBACK")
	got := db.Text(keys)
	db.Run(optimizeAll)
	db.Want(got, keys)
}
