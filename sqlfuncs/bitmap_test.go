package sqlfuncs_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"runtime"
	"strings"
	"testing"

	"github.com/RoaringBitmap/roaring/v2"
	"github.com/RoaringBitmap/roaring/v2/roaring64"
	"github.com/mattn/go-sqlite3"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset/idsettest"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

// withBitmaps spells {1,2} as the bitmap of those ids.
var withBitmaps = strings.NewReplacer("{", "bitmap_from_json('[", "}", "]')").Replace

func series(from, to, step int64) string {
	return fmt.Sprintf(`SELECT * FROM (WITH RECURSIVE s(id) AS
		(SELECT %d UNION ALL SELECT id + %d FROM s WHERE id + %[2]d <= %d) SELECT id FROM s)`, from, step, to)
}

func TestBitmapScalars(t *testing.T) {
	db := sqltest.Memory(t)
	for expression, want := range map[string]string{
		"bitmap_to_json({3,-1,3,4294967296,2.0})":                                "[-1,2,3,4294967296]",
		"bitmap_to_json({1,null})":                                               "[1]",
		"bitmap_to_json({})":                                                     "[]",
		"bitmap_to_json(bitmap_range(-2, '1'))":                                  "[-2,-1,0,1]",
		"bitmap_to_json(bitmap_range(2, 1))":                                     "[]",
		"bitmap_to_json(bitmap_range(9223372036854775806, 9223372036854775807))": "[9223372036854775806,9223372036854775807]",
		"bitmap_count(bitmap_range(1, 1 << 32))":                                 "4294967296",
		"bitmap_min({5,-9223372036854775808}), bitmap_max({5,-1})":               "-9223372036854775808|5",
		"bitmap_min({}), bitmap_max({}), bitmap_jaccard({}, {})":                 "NULL|NULL|NULL",
		"bitmap_contains({1,2}, 2.0), bitmap_contains({1,2}, 3)":                 "1|0",
		"bitmap_rank({-5,7}, -6), bitmap_rank({-5,7}, 7)":                        "0|2",
		"bitmap_select({-5,7}, 0), bitmap_select({-5,7}, 1)":                     "NULL|-5",
		"bitmap_select({7}, 2), bitmap_select({7}, -9223372036854775808)":        "NULL|NULL",
		"bitmap_jaccard({1,2,3}, {2,3,4}), bitmap_and_count({1,2}, {2})":         "0.5|1",
		"bitmap_to_json(bitmap_threshold('50%', {1,2}, {2,3}, {}))":              "[2]",
		"bitmap_to_json(bitmap_threshold(2, {1}, {1}))":                          "[1]",
		"bitmap_to_json(bitmap_threshold(0, {1}, {3}))":                          "[1,3]",
		"bitmap_to_json(bitmap_threshold(3, {1}, {1}))":                          "[]",
		"bitmap_or({1,2}, {3}) = bitmap_range(1, 3)":                             "1",
		"bitmap_count(NULL), bitmap_or({1}, NULL), bitmap_range(1, NULL)":        "NULL|NULL|NULL",
		"bitmap_threshold(NULL, {1}), bitmap_threshold(1, {1}, NULL)":            "NULL|NULL",
	} {
		db.Want(want, "SELECT "+withBitmaps(expression))
	}
}

func TestBitmapAggregates(t *testing.T) {
	db := sqltest.Memory(t, withBitmaps("CREATE TABLE t(b); INSERT INTO t VALUES ({1,2,3}), (NULL), ({2,3}), ({3,4})"))
	for call, want := range map[string][2]string{
		"bitmap_agg(bitmap_count(b))":    {"[2,3]", "[]"},
		"bitmap_and_agg(b)":              {"[3]", "NULL"},
		"bitmap_or_agg(b)":               {"[1,2,3,4]", "[]"},
		"bitmap_xor_agg(b)":              {"[1,3,4]", "[]"},
		"bitmap_threshold_agg(2, b)":     {"[2,3]", "[]"},
		"bitmap_threshold_agg('100%',b)": {"[3]", "[]"},
	} {
		db.Want(want[0], "SELECT bitmap_to_json("+call+") FROM t")
		db.Want(want[1], "SELECT bitmap_to_json("+call+") FROM t WHERE 0")
		db.Want(want[1], "SELECT bitmap_to_json("+call+") FROM t WHERE b IS NULL")
		db.WantError("may not be used as a window function", "SELECT "+call+" OVER (ROWS 1 PRECEDING) FROM t")
	}
	db.Want("NULL", "SELECT bitmap_threshold_agg(NULL, b) FROM t")
	db.WantError("every row of a group must have the same T, not 1 and 2", "SELECT bitmap_threshold_agg(rowid, b) FROM t")
}

func TestBitmapsAgreeWithPlainSQL(t *testing.T) {
	db := sqltest.Memory(t, "CREATE TABLE member(s, id, PRIMARY KEY (id, s)) WITHOUT ROWID; CREATE TABLE sets(s, b)")
	random := rand.New(rand.NewPCG(1, 2))
	const a, b, c = "(SELECT b FROM sets WHERE s = 0)", "(SELECT b FROM sets WHERE s = 1)", "(SELECT b FROM sets WHERE s = 2)"
	for range 12 {
		db.Run("DELETE FROM member; DELETE FROM sets")
		keys := idsettest.Keys(random, 3)
		for s := range 3 {
			ids := append(idsettest.IDs(random, keys), keys[0]<<16)
			list := strings.ReplaceAll(fmt.Sprint(ids[max(0, len(ids)-9000):]), " ", ",")
			db.Run("INSERT OR IGNORE INTO member SELECT ?, value FROM json_each(?)", s, list)
			db.Run("INSERT INTO sets VALUES (?, bitmap_from_json(?))", s, list)
		}
		db.Want("1 1 1", "SELECT b = (SELECT bitmap_agg(id) FROM member m WHERE m.s = sets.s) FROM sets")
		for having, calls := range map[string][]string{
			"count(*) = 3":                  {"bitmap_and(" + a + "," + b + "," + c + ")", "bitmap_and_agg(b)"},
			"count(*) > 0":                  {"bitmap_or(" + a + "," + b + "," + c + ")", "bitmap_or_agg(b)"},
			"count(*) % 2":                  {"bitmap_xor(" + a + "," + b + "," + c + ")", "bitmap_xor_agg(b)"},
			"count(*) > 1":                  {"bitmap_threshold(2," + a + "," + b + "," + c + ")", "bitmap_threshold_agg(2, b)"},
			"sum(s = 0) AND NOT sum(s = 1)": {"bitmap_andnot(" + a + "," + b + ")"},
		} {
			want := db.Text("SELECT json_group_array(id) FROM (SELECT id FROM member GROUP BY id HAVING " + having + " ORDER BY id)")
			for _, call := range calls {
				db.Want(want, "SELECT bitmap_to_json("+call+") FROM sets LIMIT 1")
			}
		}
		db.WantSame("SELECT count(*), min(id), max(id), json_group_array(id) FROM member WHERE s = 0",
			"SELECT bitmap_count(b), bitmap_min(b), bitmap_max(b), (SELECT json_group_array(id) FROM bitmap_each(b)) FROM sets WHERE s = 0")
		db.WantSame("SELECT sum(n = 2), avg(n = 2) FROM (SELECT count(*) n FROM member WHERE s < 2 GROUP BY id)",
			"SELECT bitmap_and_count("+a+","+b+"), bitmap_jaccard("+a+","+b+")")
		db.Want("0", `SELECT count(*) FROM sets,
			(SELECT id, sum(s = 0) held, sum(sum(s = 0)) OVER (ORDER BY id) place FROM member GROUP BY id)
			WHERE s = 0 AND id % 7 = 0 AND (bitmap_contains(b, id) <> held OR bitmap_rank(b, id) <> place
				OR held AND bitmap_select(b, place) IS NOT id)`)
	}
}

func TestBitmapThresholdOverALongGroup(t *testing.T) {
	db := sqltest.Memory(t, "CREATE TABLE n AS "+series(1, 200_000, 1))
	// Id 0 is in every bitmap, id 1 in two of three, and the others in one of three.
	const votes = "bitmap_from_json(json_array(0, min(id % 3, 1), (1 + id % 3) << 20))"
	db.Run("CREATE TABLE t AS SELECT " + votes + " b FROM n")
	db.Want("[0]|[0,1]|[0,1,2097152,3145728]", `SELECT bitmap_to_json(bitmap_threshold_agg('100%', b)),
		bitmap_to_json(bitmap_threshold_agg(133334, b)), bitmap_to_json(bitmap_threshold_agg(66667, b)) FROM t`)
}

func TestBitmapThatChangesIsReadAgain(t *testing.T) {
	db := sqltest.Memory(t, "CREATE TABLE n AS "+series(0, 19_999, 1),
		"CREATE TABLE sets AS SELECT id % 10 s, bitmap_agg(id) b FROM n GROUP BY 1", "DELETE FROM n WHERE id >= 10")
	db.Want("0", "SELECT count(*) FROM sets, n WHERE bitmap_contains(b, id) <> (s = id)")
	statement, err := db.Preparex("SELECT sum(id) FROM n WHERE bitmap_contains(?, id)")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = statement.Close() }()
	for s := range 10 {
		var got int
		if err := statement.Get(&got, blobOf(t, db, "SELECT b FROM sets WHERE s = ?", s)); err != nil || got != s {
			t.Errorf("bitmap %d holds %d: %v", s, got, err)
		}
	}
}

func blobOf(t testing.TB, db *sqltest.DB, sql string, args ...any) (blob []byte) {
	t.Helper()
	if err := db.Get(&blob, sql, args...); err != nil {
		t.Fatal(err)
	}
	return blob
}

func TestBitmapBadInput(t *testing.T) {
	db := sqltest.Memory(t)
	for expression, want := range map[string]string{
		"bitmap_count('[1]')":                     "bitmap_count: argument 1: '[1]' is not a bitmap",
		"bitmap_count(x'')":                       "bitmap_count: argument 1: not a valid Roaring bitmap",
		"bitmap_or({1}, {2}, substr({3}, 1, 17))": "bitmap_or: argument 3: not a valid Roaring bitmap: it is cut short",
		"bitmap_or_agg(7)":                        "bitmap_or_agg: argument 1: 7 is not a bitmap",
		"bitmap_threshold_agg(1, x'00')":          "bitmap_threshold_agg: argument 2: not a valid",
		"bitmap_and()":                            "bitmap_and: give it at least one bitmap",
		"bitmap_threshold(1)":                     "bitmap_threshold: give it at least one bitmap",
		"bitmap_threshold(1.5, {1})":              "T must be a whole number or a share",
		"bitmap_agg(1.5)":                         "bitmap_agg: argument 1: 1.5 is not a 64-bit whole number",
		"bitmap_contains({1}, 'one')":             "argument 2: 'one' is not a 64-bit whole number",
		"bitmap_from_json('1,2')":                 "'1,2' is not a JSON array",
		"bitmap_from_json('[1,')":                 "'[1,' is not a JSON array",
		"bitmap_from_json(1)":                     "1 is not a JSON array",
		"{1,[2]}":                                 "element '[2]' is not a 64-bit whole number",
		"{-9223372036854775809}":                  "is not a 64-bit whole number",
	} {
		db.WantError(want, "SELECT "+withBitmaps(expression))
	}
}

func TestBitmapLimitsAllocateLittle(t *testing.T) {
	db := sqltest.Memory(t)
	for expression, want := range map[string]string{
		"bitmap_range(0, 1 << 32)":                                "more than the limit of 4294967296 ids",
		"bitmap_range(-9223372036854775808, 9223372036854775807)": "more than the limit of 4294967296 ids",
		"bitmap_to_json(bitmap_range(0, 1 << 24))":                "16777217 ids are more than the limit of 16777216",
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		failure := db.WantError(want, "SELECT "+expression)
		runtime.ReadMemStats(&after)
		if bytes := after.TotalAlloc - before.TotalAlloc; failure.Code != sqlite3.ErrTooBig || bytes > 1<<20 {
			t.Errorf("%s: code %d after allocating %d bytes", expression, failure.Code, bytes)
		}
	}
}

func TestBitmapFunctionsServeAnUntrustedSchema(t *testing.T) {
	db := sqltest.Memory(t, `PRAGMA trusted_schema = OFF;
		CREATE TABLE t(b, n AS (bitmap_count(b)));
		CREATE TABLE log(id);
		CREATE TRIGGER spread AFTER INSERT ON t BEGIN INSERT INTO log SELECT id FROM bitmap_each(new.b); END;
		CREATE VIEW v AS SELECT sum(n), bitmap_to_json(bitmap_or_agg(b)) FROM t;
		INSERT INTO t VALUES (bitmap_range(1, 2)), (bitmap_range(2, 3))`)
	db.Want("4|[1,2,3]", "SELECT * FROM v")
	db.Want("1 2 2 3", "SELECT id FROM log")
}

func TestBitmapSpecificationFiles(t *testing.T) {
	narrow := []string{series(0, 99_999, 1000), series(300_000, 599_999, 3), series(700_000, 799_999, 1)}
	var buckets []string
	for _, base := range []int64{0, 1 << 32} {
		buckets = append(buckets, series(base, base+0x9000, 1), series(base+0xA000, base+0x10000, 1),
			series(base+0x20000, base+0x20005, 5), series(base+0x80000, base+0x8FFFF, 2))
	}
	db := sqltest.Memory(t)
	for name, parts := range map[string][]string{
		"bitmapwithruns.bin":    narrow,
		"bitmapwithoutruns.bin": narrow,
		"bitmap64.bin":          {series(0, 65535, 2), series(1<<32, 1<<32+999_999, 1), "SELECT 1 << 48"},
		"portable_bitmap64.bin": buckets,
	} {
		blob, err := os.ReadFile(sqltest.SharedData(t, "roaring-format/"+name))
		if err != nil {
			t.Fatal(err)
		}
		db.WantSame("SELECT group_concat(id) FROM ("+strings.Join(parts, " UNION ALL ")+")",
			"SELECT group_concat(id) FROM bitmap_each(?)", blob)
	}
}

func TestRoaringReadsBitmapValues(t *testing.T) {
	db := sqltest.Memory(t)
	narrow, wide := roaring.New(), roaring64.New()
	if err := narrow.UnmarshalBinary(blobOf(t, db, withBitmaps("SELECT bitmap_or(bitmap_range(5, 9), {4294967295})"))); err != nil {
		t.Fatal(err)
	}
	if _, err := wide.ReadFrom(bytes.NewReader(blobOf(t, db, "SELECT bitmap_range(-1, 1)"))); err != nil {
		t.Fatal(err)
	}
	if got := fmt.Sprint(narrow.ToArray(), wide.ToArray()); got != "[5 6 7 8 9 4294967295] [0 1 18446744073709551615]" {
		t.Error(got)
	}
}

// BenchmarkBitmapContains filters 100,000 rows by two constant bitmaps. The size of these should not matter.
func BenchmarkBitmapContains(b *testing.B) {
	db := sqltest.Memory(b, "CREATE TABLE n AS "+series(1, 100_000, 1))
	for _, step := range []int{1, 100} {
		blob := blobOf(b, db, "SELECT bitmap_agg(id * ?) FROM n", step)
		b.Run(fmt.Sprint("bytes=", len(blob)), func(b *testing.B) {
			for b.Loop() {
				db.Want("0", "SELECT count(*) FROM n WHERE bitmap_contains(?, -id) OR bitmap_contains(bitmap_range(0, 0), id)", blob)
			}
		})
	}
}
