package vtab_test

import (
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

// A new range is not cached, and the next query gets its memory. No call may see that of another.
func TestNewRangesInsideEachOther(t *testing.T) {
	t.Run("one segment", testNestedRanges)
	sqltest.LimitSegments(t, 700)
	t.Run("many segments", testNestedRanges)
}

func testNestedRanges(t *testing.T) {
	db := sqltest.Memory(t, `CREATE TABLE t(id INTEGER PRIMARY KEY, a, b);
		WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s WHERE i < 8400) INSERT INTO t SELECT i, i * 7919 % 1009, i * 104729 % 997 FROM s;
		CREATE VIRTUAL TABLE idx USING bitmap_index(t);
		CREATE TABLE bounds(n); INSERT INTO bounds VALUES (400), (400), (500), (400), (600), (500)`)
	const (
		outer = "threshold(1, 'a < ' || n)"
		inner = "(SELECT count(*) FROM t WHERE b < n + s.id / 500)"
	)
	for oracle, query := range map[string]string{
		"SELECT n, sum(id) FROM bounds, t WHERE a < n GROUP BY bounds.rowid": "SELECT n, (SELECT sum(id) FROM " + outer + ") FROM bounds",

		"SELECT sum(id * " + inner + ") FROM bounds, t s WHERE a < n AND id % 500 = 0": "SELECT sum(id * threshold_count(1, 'b < ' || (n + id / 500))) " +
			"FROM bounds, " + outer + " WHERE id % 500 = 0",

		"SELECT sum(id) FROM bounds, t WHERE a < n AND b < n + id / 2000": "SELECT sum(s.id) FROM bounds CROSS JOIN " + outer + " s " +
			"CROSS JOIN threshold(1, 'b < ' || (n + s.id / 2000)) u ON u.id = s.id",
	} {
		for range 2 {
			db.Run("UPDATE bounds SET n = n + 3; UPDATE t SET a = b WHERE id % 1000 = 1")
			db.WantSame(oracle, query)
		}
	}
}
