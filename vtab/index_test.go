package vtab_test

import (
	"fmt"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

func TestCreateNamesEachMistakeAndLeavesNothing(t *testing.T) {
	db := sqltest.Memory(t, `
		CREATE TABLE t(a, b); INSERT INTO t VALUES (1.5, 'x|y'); CREATE VIEW v AS SELECT 1; CREATE TEMP TABLE tmp(a);
		CREATE TABLE w(k PRIMARY KEY) WITHOUT ROWID; CREATE TABLE bare(id INTEGER PRIMARY KEY); CREATE TABLE taken_log(x)`)
	const objects = "SELECT name FROM sqlite_schema"
	before := db.Text(objects)
	for _, begin := range []string{"", "BEGIN"} {
		db.Run(begin)
		for arguments, want := range map[string]string{
			"":                   "name a table",
			"nosuch":             "no such table: nosuch",
			"v":                  `"v" is not an ordinary table`,
			"tmp":                "name it temp.idx",
			"t, nosuch":          `no column "nosuch" in t`,
			"t, a, A":            `argument 3, A: the column "A" is listed twice`,
			"t, a LIST":          "argument 2, a LIST: unknown kind LIST",
			"t, b SET('')":       "the separator must be text in quotes and not empty",
			"t, b QGRAM(9)":      "q must be from 1 to 8",
			"t, b QGRAM":         "q must be from 1 to 8",
			"t, b SET":           `row 1, column "b": not a JSON array`,
			"t, key=a":           `row 1 of t has the key 1.5 in column "a"`,
			"t, b QGRAM(2, x)":   "unknown kind QGRAM x",
			"t, key=nosuch":      `no column "nosuch" in t for key=`,
			"t, key=a, key=a":    "an index has one key",
			"t, tokenize=porter": "the only option is key=column",
			"w":                  "needs an index with key=column",
			"bare":               "bare has no column to index",
		} {
			db.WantError(want, "CREATE VIRTUAL TABLE idx USING bitmap_index("+arguments+")")
			db.Want(before, objects)
		}
	}
	db.WantError(`needs the name of the table "taken_log"`, "CREATE VIRTUAL TABLE taken USING bitmap_index(t)")
	db.Run("CREATE VIRTUAL TABLE idx USING bitmap_index(main.'t', \"a\", [b] set('|'), `b`); COMMIT")
	db.Want("a|1.5 b|x b|y b|x|y", "SELECT column_name, value FROM idx")
}

func TestListingIsCurrentAndFiltersAreLookUps(t *testing.T) {
	db := sqltest.Memory(t, `
		CREATE TABLE t(u, w TEXT COLLATE NOCASE); CREATE TABLE probes(n INTEGER); INSERT INTO probes VALUES (1), ('a');
		INSERT INTO t VALUES (1, 'a'), (1.0, 'A'), ('1', '1'), (NULL, 'a'), (x'31', NULL), (2, 'gone');
		CREATE VIRTUAL TABLE idx USING bitmap_index(t);
		DELETE FROM t WHERE u = 2; INSERT INTO t VALUES (1, 'new');
		CREATE TEMP TABLE expected(column_name TEXT, value, row_count INTEGER, bitmap);
		INSERT INTO expected SELECT 'u', u, count(*), bitmap_agg(rowid) FROM t GROUP BY quote(u);
		INSERT INTO expected SELECT 'w', w, count(*), bitmap_agg(rowid) FROM t GROUP BY quote(w)`)
	for _, rest := range []string{
		"", "WHERE column_name = 'w'", "WHERE column_name = 'W'", "WHERE column_name = 'W' COLLATE NOCASE", "WHERE value = 1",
		"WHERE value = 'a'", "WHERE value = 'a' COLLATE NOCASE", "WHERE value IS NULL", "WHERE value = NULL",
		"WHERE column_name = 'u' AND value IN ('1', x'31')", "WHERE column_name = 'w' OR value = 1", ", probes WHERE value = n",
		"WHERE value IN (SELECT n FROM probes)", "WHERE value IN (1, 1.0, 'a', 'A', NULL)", "WHERE value IN (SELECT CAST(n AS TEXT) FROM probes)",
	} {
		const sql = "SELECT column_name, quote(value), row_count, bitmap FROM %s %s ORDER BY 1, 2"
		db.WantSame(fmt.Sprintf(sql, "expected", rest), fmt.Sprintf(sql, "idx", rest))
	}
	db.Want("idx|t|6|10|1|ok|main", "SELECT name, table_name, row_count, bitmaps, pending, state, schema_name FROM bitmap_index_status")
}

func TestAnIndexTakesOnlyCommands(t *testing.T) {
	db := sqltest.Memory(t, items)
	for _, sql := range []string{"DELETE FROM idx", "UPDATE idx SET value = 1", "INSERT INTO idx(value) VALUES (1)"} {
		db.WantError("an index cannot be written", sql)
	}
	db.WantError("unknown command 'tidy'", "INSERT INTO idx(idx) VALUES ('tidy')")
	db.Run("INSERT INTO items(a) VALUES (1); INSERT INTO idx(idx) VALUES ('optimize'), ('rebuild'), ('integrity-check')")
	db.Want("41", "SELECT last_insert_rowid()")
}

// Under key= the rows pass through SQLite's sorter, which in the shell's version can change a type.
func TestGeneratedColumnsKeepTheirTypesUnderAKey(t *testing.T) {
	script := "CREATE TABLE t(k, a"
	var checks string
	for i, declaration := range []string{"REAL AS (a)", "REAL AS (a) STORED", "INTEGER AS (a)", "NUMERIC AS (a)", "TEXT AS (a)", "AS (a * 1.0)"} {
		script += fmt.Sprintf(", g%d %s", i, declaration)
		checks += fmt.Sprintf(`SELECT count(*) FROM t WHERE k NOT IN threshold(1, printf('quote(g%d) = %%Q', quote(g%[1]d)));`, i)
	}
	script += `); INSERT INTO t(k, a) VALUES (5, 1), (4, 2.0), (3, 2.5), (2, 'x'), (1, NULL);
		CREATE VIRTUAL TABLE idx USING bitmap_index(t, key=k); INSERT INTO t(k, a) VALUES (7, 3), (6, 4);`
	if got := sqltest.Shell(t, ":memory:", script+checks); got != "0\n0\n0\n0\n0\n0" {
		t.Errorf("the rows that each column's own value does not find: %q", got)
	}
}
