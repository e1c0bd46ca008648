package vtab_test

import (
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

func TestBitmapEachActsAsATable(t *testing.T) {
	db := sqltest.Memory(t, `
		CREATE TABLE plain(id INTEGER PRIMARY KEY);
		INSERT INTO plain VALUES (-3), (1), (2), (4294967296);
		CREATE TABLE t(x);
		INSERT INTO t VALUES (1), ('2'), (2.0), (2.5), (' 1 '), (NULL), (7), (x'31')`)
	const each = "bitmap_each(bitmap_from_json('[2, 1, 4294967296, -3]'))"
	for _, query := range [][2]string{
		{"SELECT *, rowid FROM ", ""},
		{"SELECT id FROM ", " ORDER BY id DESC"},
		{"SELECT id FROM ", " WHERE id IN (2, -3, 9) ORDER BY id"},
		{"SELECT id FROM ", " WHERE id = 1 OR id > 2 ORDER BY id"},
		{"SELECT id FROM ", " WHERE id = 1 AND rowid = 2"},
		{"SELECT x, id FROM t CROSS JOIN ", " e ON e.id = x"},
		{"SELECT x, id FROM t LEFT JOIN ", " e ON e.id = x"},
		{"SELECT x, id FROM t FULL JOIN (SELECT id FROM ", ") e ON e.id = x ORDER BY t.rowid, id"},
		{"SELECT x FROM t WHERE x IN ", ""},
	} {
		db.WantSame(query[0]+"plain"+query[1], query[0]+each+query[1])
	}
}

func TestBitmapEachReadsAnOuterRow(t *testing.T) {
	db := sqltest.Memory(t, "CREATE TABLE t(b); INSERT INTO t VALUES (bitmap_range(1, 2)), (NULL), (bitmap_range(9, 2000))")
	db.Want("1|2|3 3|1992|2000964", "SELECT t.rowid, count(*), sum(id) FROM bitmap_each(b), t GROUP BY 1")
	db.Want("0 1", "SELECT id FROM bitmap_each(bitmap_range(0, 1 << 30)) ORDER BY id LIMIT 2")
}

func TestBitmapEachBadInput(t *testing.T) {
	db := sqltest.Memory(t, "CREATE TABLE t(x); INSERT INTO t VALUES (1)")
	db.WantError("bitmap_each: argument 1: not a valid Roaring bitmap", "SELECT * FROM bitmap_each(x'3a30')")
	db.WantError("bitmap_each: argument 1: '[1]' is not a bitmap", "SELECT * FROM bitmap_each('[1]')")
	db.WantError("its bitmap did not arrive", "SELECT * FROM bitmap_each")
	db.WantError("its bitmap did not arrive", "SELECT * FROM bitmap_each(id)")
	db.WantError("too many arguments", "SELECT * FROM bitmap_each(NULL, 1)")
	const join = "SELECT x, id FROM t RIGHT JOIN bitmap_each(bitmap_range(1, 2)) ON id = x"
	if rows, err := db.Try(join); err == nil && rows != "1|1 NULL|2" {
		t.Errorf("a RIGHT JOIN gives %s", rows)
	}
}
