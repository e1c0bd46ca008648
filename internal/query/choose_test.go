package query_test

import (
	"slices"
	"testing"

	"github.com/mattn/go-sqlite3"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

// Each table has one row, whose rowid tells it.
const shelves = `
	CREATE TABLE one(a, b); INSERT INTO one(rowid, a, b) VALUES (1, 0, 0);
	CREATE TABLE two(a, c); INSERT INTO two(rowid, a, c) VALUES (2, 0, 0);
	CREATE TABLE "x.y z"(odd); INSERT INTO "x.y z"(rowid, odd) VALUES (5, 0);
	CREATE VIEW seen AS SELECT b FROM one;
	ATTACH ':memory:' AS far;
	CREATE TABLE far.one(b, d); INSERT INTO far.one(rowid, b, d) VALUES (3, 0, 0)`

func TestChoiceOfTable(t *testing.T) {
	db := sqltest.Memory(t, shelves)
	for arguments, want := range map[string]string{
		`'b = 0'`:                              "1",
		`'a = 0', 'c = 0'`:                     "2",
		`'d = 0'`:                              "3",
		`'b = 0', 'd = 0'`:                     "3",
		`'TWO.a = 0'`:                          "2",
		`'far.one.b = 0'`:                      "3",
		`'"c" = 0 OR a = "text"'`:              "2",
		`'{"table": "two"}', 'a = 0'`:          "2",
		`'b = 0', '{"table": "FAR.one"}'`:      "3",
		`'1', '{"table": "x.y z"}'`:            "5",
		`'1', '{"table": "main.[x.y z]"}'`:     "5",
		`'rowid = 1', '{"table": "main.one"}'`: "1",
	} {
		db.Want(want, "SELECT id FROM threshold(1, "+arguments+")")
	}
	for arguments, want := range map[string]string{
		`'a = 0'`:                          "ambiguous: the tables one, two all fit",
		`'b = 0', 'c = 0'`:                 `no table has all the columns "b", "c"`,
		`'zz = 0'`:                         `no column "zz" in any table`,
		`'1'`:                              "there is no bitmap_index",
		`'b = 0', '{"table": "two"}'`:      `predicate 1: no column "b" in two`,
		`'one.a = 0', '{"table": "two"}'`:  `predicate 1: it names the table "one", but the query is on two`,
		`'b = 0', '{"table": "seen"}'`:     "seen is neither an ordinary table nor a bitmap_index",
		`'b = 0', '{"table": "temp.one"}'`: "no such table or index: temp.one",
	} {
		db.WantError(want, "SELECT id FROM threshold(1, "+arguments+")")
	}
}

func TestChoiceFollowsTheSchema(t *testing.T) {
	db := sqltest.Memory(t, shelves)
	const byB, byD, byNothing = "SELECT id FROM threshold(1, 'b = 0')", "SELECT id FROM threshold(1, 'd = 0')", "SELECT id FROM threshold(0)"
	db.Want("1", byB)
	db.Run("CREATE TEMP TABLE near(b)")
	db.WantError("temp.near, one all fit", byB)
	db.Run("DROP TABLE near; BEGIN; ALTER TABLE two ADD b")
	db.WantError("one, two all fit", byB)
	db.Run("ROLLBACK")
	db.Want("1", byB)

	db.Want("3", byD)
	db.Run("ATTACH ':memory:' AS farther; CREATE TABLE farther.t(d)")
	db.WantError("far.one, farther.t all fit", byD)
	db.Run("DETACH farther; CREATE VIRTUAL TABLE far.idx USING bitmap_index(one)")
	db.Want("3", byD)
	db.Want("3", byNothing)
	db.Run("CREATE VIRTUAL TABLE two_idx USING bitmap_index(two)")
	db.Want("2", byNothing)
	db.Run("CREATE VIRTUAL TABLE one_idx USING bitmap_index(one)")
	db.WantError("the indexes two_idx, one_idx all fit", byNothing)
	db.Run("DETACH far")
	db.WantError(`no column "d"`, byD)
}

func TestColumnsNamedLikeTheRowid(t *testing.T) {
	for _, name := range []string{"rowid", "OID", "_rowid_"} {
		db := sqltest.Memory(t, shelves, `CREATE VIRTUAL TABLE idx USING bitmap_index(two);
			CREATE VIRTUAL TABLE boxes USING rtree(box, x0, x1)`) // One of its shadow tables declares rowid.
		query := "SELECT id FROM threshold(1, '" + name + " > 0')"
		db.Want("2", query)
		db.Run("CREATE TABLE orders(n INTEGER PRIMARY KEY, " + name + "); INSERT INTO orders VALUES (7, 1), (8, 0)")
		db.Want("7", query)
		db.Want("2", "SELECT id FROM threshold(2, 'c = 0', '"+name+" = 2')")
		db.Run("CREATE TABLE items(" + name + ")")
		db.WantError("the tables orders, items all fit", query)
	}
}

func TestChoiceAmongIndexes(t *testing.T) {
	db := sqltest.Memory(t, `
		CREATE TABLE ratings(user, movie, stars, id); INSERT INTO ratings VALUES (10, 20, 5, 0);
		CREATE VIRTUAL TABLE users USING bitmap_index(ratings, movie, stars, key=user);
		CREATE VIRTUAL TABLE films USING bitmap_index(ratings, user, stars, key=movie);
		CREATE VIRTUAL TABLE notes USING fts4(body); CREATE TABLE drafts(c0body)`)
	db.Want("10", "SELECT id FROM threshold(1, 'movie = 20')")
	db.Want("20", "SELECT id FROM threshold(1, 'user = 10', 'stars = 5')")
	db.Want("20", `SELECT id FROM threshold(1, 'stars = 5', '{"table": "films"}')`)
	db.WantError("the indexes users, films all fit", "SELECT id FROM threshold(1, 'stars = 5')")
	// The tables that indexes and other virtual tables keep for themselves are no candidates.
	db.WantError("the indexes users, films all fit", "SELECT id FROM threshold(1, 'id = 0')")
	db.Want("", "SELECT id FROM threshold(1, 'c0body = 0')")
}

func TestUntrustedSchemaReachesOnlyIndexedTables(t *testing.T) {
	db := sqltest.Memory(t, shelves, "CREATE VIRTUAL TABLE idx USING bitmap_index(two)")
	db.Want("1", "SELECT id FROM threshold(1, 'b = 0')")
	db.Run("PRAGMA trusted_schema = OFF")
	db.WantError(`no column "b"`, "SELECT id FROM threshold(1, 'b = 0')")
	db.WantError("with trusted_schema off only indexed tables", "SELECT id FROM threshold(1, 'one.b = 0')")
	db.Want("2", "SELECT id FROM threshold(1, 'a = 0')")
}

func TestTablesWithoutRowidsNeedAKey(t *testing.T) {
	db := sqltest.Memory(t, "CREATE TABLE w(k PRIMARY KEY, v) WITHOUT ROWID; CREATE TABLE h(rowid, oid, _rowid_, x)")
	db.WantError("w is a WITHOUT ROWID table: it needs an index with key=column", "SELECT * FROM threshold(1, 'v = 1')")
	db.WantError("the columns of h hide its rowid", "SELECT * FROM threshold(1, 'x = 1')")
}

func TestChoosingDescribesOnlyTheTablesThatMayFit(t *testing.T) {
	db := sqltest.Memory(t, "CREATE TABLE t(Colour, \"it's\", \"a\"\"b\", `c``d`); INSERT INTO t VALUES ('red', 1, 1, 1)",
		"CREATE TABLE other(size); CREATE TABLE near(discolouration, size)")
	var described []string
	db.OnDriver(func(c *sqlite3.SQLiteConn) error {
		c.RegisterAuthorizer(func(action int, pragma, table, _ string) int {
			if action == sqlite3.SQLITE_PRAGMA && pragma == "table_xinfo" && !slices.Contains(described, table) {
				described = append(described, table)
			}
			return sqlite3.SQLITE_OK
		})
		return nil
	})
	db.Want("1", "SELECT threshold_count(1, 'COLOUR = ''red''')")
	if !slices.Equal(described, []string{"t", "near"}) {
		t.Errorf("described %v", described)
	}
	for _, name := range []string{"it's", `a"b`, "c`d"} {
		db.Want("1", "SELECT threshold_count(1, ?)", "["+name+"] = 1")
	}
	db.Run("CREATE TEMP TABLE late(shade); INSERT INTO late VALUES (1), (1)")
	db.Want("2", "SELECT threshold_count(1, 'shade = 1')")
}
