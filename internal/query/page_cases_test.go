package query_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/mattn/go-sqlite3"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

// The calls of each function that takes options, which are their parameter.
var (
	callsWithTop = []string{
		"SELECT id FROM threshold(1, 'year > 0', ?)", "SELECT id FROM best_match(?, 'year > 0')",
		"SELECT id FROM similar(1, 1, ?)", "SELECT id FROM fuzzy('title', 'one', 2, ?)",
		"SELECT * FROM match_facets(1, 'year > 0', ?)", "SELECT * FROM threshold_explain(1, 'year > 0', ?)",
	}
	callsWithoutTop = []string{
		"SELECT threshold_count(1, 'year > 0', ?)", "SELECT threshold_bitmap(1, 'year > 0', ?)",
		"SELECT symmetric_bitmap('[1]', 'year > 0', ?)", "SELECT * FROM match_histogram('year > 0', ?)",
	}
)

func TestBadFiltersAndTopsAreNamed(t *testing.T) {
	db := sqltest.Memory(t, movies)
	for options, want := range map[string]string{
		`{"filter": null}`:                                          "filter: null is no condition",
		`{"filter": ["year > 0", null]}`:                            "filter, element 2: null is no condition",
		`{"filter": {"where": null}}`:                               "filter: null is no condition",
		`{"filter": {"where": "year > 0", "weight": 1}}`:            `filter: a filter does not count, so it takes no "weight"`,
		`{"filter": [{"column": "year", "value": 1, "weight": 0}]}`: `filter, element 1: a filter does not count`,
		`{"filter": 1}`:                                             "filter: 1 is no predicate",
		`{"filter": true}`:                                          "filter: true is no predicate",
		`{"filter": [["year > 0"]]}`:                                "filter, element 1: ",
		`{"filter": {}}`:                                            "filter: ",
		`{"filter": ""}`:                                            "filter: the expression is empty",
		`{"filter": "1) OR (1"}`:                                    "filter: syntax error",
		`{"filter": "year > ?"}`:                                    "parameter",
		`{"filter": "year IN (SELECT 1)"}`:                          "subquer",
		`{"filter": "count(*) > 0"}`:                                "filter: ",
		`{"filter": ["1", "colour = 1"]}`:                           `filter, element 2: no column "colour"`,
		`{"filter": {"column": "colour", "value": 1}}`:              `filter: no column "colour"`,
		`{"filter": "books.year = 1"}`:                              "books",
		`{"filter": ["1", "json(title)"]}`:                          "filter, element 2: malformed JSON",
		`{"filter": "1", "filter": "1"}`:                            `"filter" is given twice`,
		`{"top": 0}`:                                                `"top" must be a whole number from 1, not 0`,
		`{"top": -1}`:                                               `"top" must be a whole number from 1, not -1`,
		`{"top": 1.5}`:                                              `"top" must be a whole number from 1, not 1.5`,
		`{"top": "3"}`:                                              `"top" must be a whole number from 1`,
		`{"top": null}`:                                             `"top" must be a whole number from 1, not null`,
	} {
		for _, sql := range append(callsWithTop, callsWithoutTop...) {
			db.WantError(want, sql, options)
		}
	}
	for _, sql := range callsWithTop {
		db.Want(db.Text(sql, `{"filter": "length(title) > 0"}`), sql, `{"top": 9223372036854775807, "filter": "length(title) > 0"}`)
	}
	for _, sql := range callsWithoutTop {
		db.WantError(`only the row sets and match_facets take "top"`, sql, `{"top": 1}`)
	}
}

func TestAFilterThatNoRowCanMeetKeepsNone(t *testing.T) {
	db := sqltest.Memory(t, movies)
	for _, filter := range []string{
		`"0"`, `"NULL"`, `{"where": "NULL"}`, `{"column": "year", "value": null}`, `{"column": "year", "op": "in", "value": []}`,
		`{"column": "title", "op": "in", "value": []}`, `{"column": "genres", "op": "has", "value": null}`,
	} {
		for _, algorithm := range []string{"auto", "scan"} {
			options := fmt.Sprintf(`{"filter": %s, "algorithm": %q}`, filter, algorithm)
			db.Want("", "SELECT id FROM at_most(1, 'year > 0', ?)", options)
			db.Want("", "SELECT id FROM fuzzy('title', 'one', 9, ?)", options)
			db.Want("", "SELECT * FROM match_facets(0, ?)", options)
		}
	}
}

func TestBadFacetsAreNamed(t *testing.T) {
	db := sqltest.Memory(t, movies)
	for options, want := range map[string]string{
		`{"limit": 0}`:                    `"limit" must be a whole number from 1, not 0`,
		`{"limit": null}`:                 `"limit" must be a whole number from 1, not null`,
		`{"columns": ["year", "colour"]}`: `"columns": no column "colour"`,
		`{"columns": []}`:                 `"columns" must be an array of one name or more`,
		`{"columns": "year"}`:             `"columns" must be an array of one name or more`,
		`{"columns": [1]}`:                `"columns" must be a name`,
		`{"weights": "idf"}`:              `unknown member "weights"`,
	} {
		db.WantError(want, "SELECT * FROM match_facets(1, 'year > 0', ?)", options)
	}
	db.WantError(`unknown member "limit"`, `SELECT * FROM threshold(1, 'year > 0', '{"limit": 1}')`)
	db.WantError("the argument T is missing", "SELECT * FROM match_facets()")
	db.Want("", "SELECT * FROM match_facets(NULL, 'year > 0')")
	db.Want("director|Ito|2 director|NULL|1 director|Roy|1",
		`SELECT * FROM match_facets(0, '{"columns": ["DIRECTOR", "director"], "limit": 9223372036854775807}')`)

	db.Run("UPDATE movies SET tags = 'slow' WHERE id = 2")
	for _, algorithm := range []string{"auto", "scan"} {
		db.WantError("row 2", "SELECT * FROM match_facets(1, 'year > 0', json_object('algorithm', ?))", algorithm)
	}
}

func TestFacetsDoNotMistakeAColumnThatTheIndexLost(t *testing.T) {
	db := sqltest.Memory(t, movies, `
		CREATE TABLE copy AS SELECT id, title, year, director, genres AS kinds, tags FROM movies;
		DROP TABLE movies; ALTER TABLE copy RENAME TO movies`)
	db.WantError("genres", "SELECT * FROM match_facets(1, 'year > 0')")
	db.WantError("genres", `SELECT * FROM match_facets(1, 'year > 0', '{"columns": ["kinds"]}')`)
	db.Want("director|Ito|2 director|Roy|1", `SELECT * FROM match_facets(1, 'year > 0', '{"columns": ["director"]}')`)
}

func TestFiltersAndFacetsOnlyBreakTiesInTheChoiceOfTable(t *testing.T) {
	db := sqltest.Memory(t, movies, "CREATE TABLE books(year, pages); INSERT INTO books VALUES (2001, 90), (2002, 300), (2002, 400)")
	db.WantError("ambiguous", "SELECT id FROM threshold(1, 'year > 2000')")
	db.WantError("ambiguous", `SELECT id FROM threshold(1, 'year > 2000', '{"filter": "year < 3000"}')`)
	db.Want("2 3", `SELECT id FROM threshold(1, 'year > 2000', '{"filter": "pages > 100"}')`)
	db.Want("2", `SELECT id FROM threshold(1, 'year > 2000', '{"filter": "director = ''Ito''"}')`)
	db.Want("pages|90|1", `SELECT * FROM match_facets(1, 'year = 2001', '{"columns": ["pages"]}')`)
	db.Want("year|2002|2 pages|300|1 pages|400|1", "SELECT * FROM match_facets(1, 'pages > 100')")
	db.WantError(`filter: no column "pages"`, `SELECT id FROM similar(1, 1, '{"filter": "pages > 100"}')`)
	db.WantError(`filter: no column "colour"`, `SELECT id FROM threshold(1, 'pages > 0', '{"filter": "colour = 1"}')`)
}

func TestExplainShowsTheFilter(t *testing.T) {
	db := sqltest.Memory(t, movies)
	db.Want("year > 2000|index|2 filter: director NOTNULL|index|3 filter: length(title) = 3|scan|1",
		`SELECT predicate, access, row_count FROM threshold_explain(1, 'year > 2000', '{"filter": ["director NOTNULL", "length(title) = 3"]}')`)
}

func TestAFilterWithoutAnIndexIsTriedOnFewRows(t *testing.T) {
	db := sqltest.Memory(t)
	tried := 0
	db.OnDriver(func(c *sqlite3.SQLiteConn) error {
		return c.RegisterFunc("is_even", func(n int64) bool { tried++; return n%2 == 0 }, false)
	})
	db.Run(`CREATE TABLE t(a, b, c, word, serial);
		WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s WHERE i < 3003)
		INSERT INTO t SELECT i % 7, i % 11, i % 13, 'w' || i, i FROM s;
		CREATE VIRTUAL TABLE idx USING bitmap_index(t, a, b, c, word QGRAM(2))`)
	// 3 rows meet all three predicates, 84 more meet two, and 756 more meet one.
	const (
		wishes = "'a = 0', 'b = 0', 'c = 0', ?"
		even   = `"filter": "is_even(serial)"`
	)
	for _, test := range []struct {
		from, options string
		want          int
	}{
		{"threshold(1, " + wishes + ")", even, 843},
		{"threshold(2, " + wishes + ")", even, 87},
		{"threshold(2, " + wishes + ")", even + `, "algorithm": "scan"`, 87},
		{"threshold(2, " + wishes + ")", `"filter": ["is_even(serial)", "a != 0"]`, 18},
		{"threshold(1, " + wishes + ")", even + `, "top": 1`, 3},
		{"threshold(1, " + wishes + ")", even + `, "top": 10`, 87},
		{"match_facets(1, " + wishes + ")", even + `, "top": 10`, 87},
		{"threshold(1, " + wishes + ") ORDER BY matches DESC LIMIT 1", even, 3},
		{"threshold(1, " + wishes + ") ORDER BY matches DESC, id LIMIT 1 OFFSET 9", even, 87},
		{"threshold(1, " + wishes + ") ORDER BY matches DESC LIMIT -1 OFFSET 1", even, 843},
		{"threshold(1, " + wishes + ") ORDER BY id LIMIT 1", even, 843},
		{"similar(1001, 1, ?) ORDER BY matches DESC LIMIT 1", even, 3},
		{"best_match(" + wishes + ")", even, 3},
		{"similar(1001, 1, ?)", even + `, "top": 1`, 3},
		{"fuzzy('word', 'w1000', 3, ?)", even + `, "top": 1`, 1},
	} {
		tried = 0
		if db.Text("SELECT * FROM "+test.from, "{"+test.options+"}") == "" || tried != test.want {
			t.Errorf("%s with %s tried %d rows, not %d, or found none", test.from, test.options, tried, test.want)
		}
	}
}

// SQLite 3.40 tells a LIMIT even where WHERE drops rows, so that the statement reads past it.
func TestALimitChangesNoAnswer(t *testing.T) {
	script := `CREATE TABLE t(a, b, c, serial);
		WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s WHERE i < 3003) INSERT INTO t SELECT i % 7, i % 11, i % 13, i FROM s;
		CREATE VIRTUAL TABLE idx USING bitmap_index(t, a, b, c);`
	var queries, oracles string
	for _, filter := range []string{"1", "serial % 2 = 0", "serial < 0"} {
		for _, where := range []string{"1", "matches < 3", "matches < 2", "id > 2900"} {
			for _, limit := range []string{"1", "2 OFFSET 1", "30", "(SELECT 5) OFFSET -1", "'7'", "-1 OFFSET 800", "999 OFFSET 1", "1 OFFSET 9223372036854775807"} {
				rest := fmt.Sprintf(" WHERE %s ORDER BY matches DESC, id LIMIT %s;\n", where, limit)
				queries += fmt.Sprintf(`SELECT id, matches FROM threshold(1, 'a = 0', 'b = 0', 'c = 0', '{"filter": "%s"}')`, filter) + rest
				oracles += "SELECT * FROM (SELECT rowid AS id, (a = 0) + (b = 0) + (c = 0) AS matches FROM t WHERE matches AND " + filter + ")" + rest
			}
		}
	}
	if sqltest.Shell(t, ":memory:", script+queries) != sqltest.Shell(t, ":memory:", script+oracles) {
		t.Error("in the shell, the index and plain SQL differ")
	}
	db := sqltest.Memory(t, script)
	wanted := strings.Split(oracles, ";\n")
	for i, query := range strings.Split(strings.TrimSuffix(queries, ";\n"), ";\n") {
		db.WantSame(wanted[i], query)
	}
}

func TestFuzzyReadsOnlyTheRowsThatAnIndexedFilterKeeps(t *testing.T) {
	db := sqltest.Memory(t)
	read := 0
	db.OnDriver(func(c *sqlite3.SQLiteConn) error {
		return c.RegisterFunc("spelt", func(n int64) string { read++; return fmt.Sprint("w", n) }, true)
	})
	db.Run(`CREATE TABLE t(serial, tenant, word AS (spelt(serial)));
		WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s WHERE i < 1000) INSERT INTO t SELECT i, i % 100 FROM s;
		CREATE VIRTUAL TABLE idx USING bitmap_index(t, tenant)`)
	read = 0
	db.Want("7 107", `SELECT id FROM fuzzy('word', 'w17', 1, '{"filter": "tenant = 7"}')`)
	if read != 10 {
		t.Errorf("it read %d words, and the tenant has 10", read)
	}
}

// Rows enough for each way of counting values: few or many of them, in each kind of container, among few rows or many.
func TestFacetsOfLargeColumnsAgreeWithPlainSQL(t *testing.T) {
	db := sqltest.Memory(t, `
		CREATE TABLE t(few, skewed, runs, many, unique_, folded TEXT COLLATE NOCASE, tags);
		WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s WHERE i < 72000)
		INSERT INTO t SELECT nullif(i * 7919 % 10007 % 40, 3) * iif(i % 5, 1, 1.0), 5000 / (1 + i * 31 % 5003) % 100, i / 3000,
			i * i % 997 * iif(i % 3, 1, 1.0), i * 7919 % 60013, char(65 + i % 7 / 4 * 32) || (i % 701), json_array(i % 7, i % 499, i % 3 + 0.0) FROM s;
		CREATE VIRTUAL TABLE idx USING bitmap_index(t, few, skewed, runs, many, unique_, folded, tags SET);
		UPDATE t SET few = 41, many = -rowid, tags = '[]' WHERE rowid % 397 = 0`)
	for _, predicate := range []string{"few != 7", "few = 7", "many = 4", "runs IN (2, 22)", "unique_ = 5"} {
		db.Run("DROP TABLE IF EXISTS temp.found; CREATE TEMP TABLE found AS SELECT rowid AS id, * FROM t WHERE " + predicate)
		for _, column := range []string{"few", "skewed", "runs", "many", "unique_", "folded", "tags"} {
			values := "SELECT id, " + column + " AS v FROM found"
			switch column {
			case "folded":
				values = "SELECT id, folded COLLATE NOCASE AS v FROM found"
			case "tags":
				values = "SELECT found.id, value AS v FROM found, json_each(tags)"
			}
			db.Run(`DROP TABLE IF EXISTS temp.grouped; CREATE TEMP TABLE grouped AS SELECT +v AS shown, count(DISTINCT id) AS ids,
				min((typeof(v) = 'real') || v COLLATE BINARY) FROM (` + values + ") GROUP BY v ORDER BY ids DESC, v")
			for _, limit := range []int{1, 10, 1500} {
				db.WantSame(fmt.Sprint("SELECT quote(shown), ids FROM grouped LIMIT ", limit),
					"SELECT quote(value), row_count FROM match_facets(1, ?, json_object('table', 't', 'columns', json_array(?), 'limit', ?))",
					predicate, column, limit)
			}
		}
	}
}

// Past 16 MiB of values in a segment, they are not copied, and are counted in another way.
func TestFacetsOfLongValues(t *testing.T) {
	db := sqltest.Memory(t, `CREATE TABLE t(n, body);
		WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s WHERE i < 200)
		INSERT INTO t SELECT i % 9, printf('%-100000d', i % 180) FROM s;
		CREATE VIRTUAL TABLE idx USING bitmap_index(t)`)
	db.WantSame("SELECT trim(body), count(*) FROM t WHERE n = 2 GROUP BY body ORDER BY 2 DESC, body",
		`SELECT trim(value), row_count FROM match_facets(1, 'n = 2', '{"columns": ["body"]}')`)
}

func TestFacetsOfValuesThatOnlySQLiteCanCompare(t *testing.T) {
	own := sqltest.Memory(t)
	own.OnDriver(func(c *sqlite3.SQLiteConn) error {
		return c.RegisterCollation("backwards", func(a, b string) int { return strings.Compare(strings.ToLower(b), strings.ToLower(a)) })
	})
	own.Run("CREATE TABLE t(n, w TEXT COLLATE backwards); INSERT INTO t VALUES (1, 'é'), (1, 'É'), (1, 'e'), (1, 'Z'), (1, NULL), (0, 'e')")
	lossy := sqltest.Memory(t, "PRAGMA encoding = 'UTF-16le'", `CREATE TABLE t(n, w);
		INSERT INTO t VALUES (1, CAST(x'00d8' AS TEXT)), (1, CAST(x'01d8' AS TEXT)), (1, CAST(x'01d8' AS TEXT)), (1, char(65533)), (0, 'a')`)
	// Text that is no Unicode cannot be handed back as it is, so only its counts are compared.
	for db, shown := range map[*sqltest.DB]string{own: "value, row_count", lossy: "row_count"} {
		db.Run("CREATE VIRTUAL TABLE idx USING bitmap_index(t)")
		for _, algorithm := range []string{"auto", "scan"} {
			db.WantSame("SELECT "+shown+" FROM (SELECT min(w COLLATE BINARY) value, count(*) row_count FROM t WHERE n GROUP BY w ORDER BY 2 DESC, w)",
				"SELECT "+shown+" FROM match_facets(1, 'n', json_object('columns', json_array('w'), 'algorithm', ?))", algorithm)
		}
	}
}
