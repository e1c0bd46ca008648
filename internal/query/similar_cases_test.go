package query_test

import (
	"strings"
	"testing"

	"github.com/mattn/go-sqlite3"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

const films = `
	CREATE TABLE films(id INTEGER PRIMARY KEY, title TEXT, director TEXT, tags TEXT);
	INSERT INTO films VALUES (1, 'Dune', 'Ito', '["a","b"]'), (2, 'June', 'Ito', '["b"]'), (3, 'Up', 'Roy', '["a"]'), (4, NULL, NULL, '');`

const indexFilms = "CREATE VIRTUAL TABLE films_idx USING bitmap_index(films, director, tags SET, title QGRAM(3))"

func TestSimilarArguments(t *testing.T) {
	db := sqltest.Memory(t, films, indexFilms)
	for call, want := range map[string]string{
		"1, 1":                          "1|3 2|2 3|1",
		"'1', 2.0, 'films'":             "1|3 2|2",
		"1, '100%', 'main.films_idx'":   "1|3",
		"3, 0, NULL":                    "1|1 2|0 3|2 4|0",
		`'[2, null, "3", 99]', 3`:       "1|3",
		"bitmap_range(2, 3), 3":         "1|3",
		`1, 1, '{"columns":["title"]}'`: "1|6 2|3",
		"4, 0":                          "",
		"99, 0":                         "",
		"'[]', 0":                       "",
		"NULL, 0":                       "",
		"1, NULL":                       "",
	} {
		db.Want(want, "SELECT id, matches FROM similar("+call+")")
	}
}

func TestSimilarForEveryOuterRow(t *testing.T) {
	db := sqltest.Memory(t, films, indexFilms)
	db.Want("1|2|2 1|3|1 2|1|2 3|1|1", "SELECT f.id, s.id, matches FROM films f, similar(f.id, 1) s WHERE s.id <> f.id")
	db.Want("2 1 1 NULL", "SELECT (SELECT id FROM similar(f.id, 1) WHERE id <> f.id ORDER BY matches DESC LIMIT 1) FROM films f")
	db.Want("1 NULL 2 NULL", "SELECT matches FROM films f LEFT JOIN similar(3, 1) s ON s.id = f.id")
}

func TestSimilarWithoutATrustedIndex(t *testing.T) {
	db := sqltest.Memory(t, films)
	db.Want("1|3 2|1", "SELECT id, matches FROM similar(1, 1, 'films')")
	db.Run(indexFilms + "; CREATE UNIQUE INDEX later ON films(title); REPLACE INTO films VALUES (9, 'Up', 'Ito', NULL)")
	db.Want("1", "SELECT state LIKE 'stale%' FROM bitmap_index_status")
	db.Want("1|3 2|2 9|1", "SELECT id, matches FROM similar(1, 1)")
	db.Want("9", "SELECT id FROM fuzzy('title', 'up', 0)")
}

// withInitialCollation returns an empty database with the collation "initial", which compares only first letters.
func withInitialCollation(t *testing.T) *sqltest.DB {
	t.Helper()
	db := sqltest.Memory(t)
	db.OnDriver(func(c *sqlite3.SQLiteConn) error {
		return c.RegisterCollation("initial", func(a, b string) int { return strings.Compare(a[:1], b[:1]) })
	})
	return db
}

func TestSimilarUnderAProgramsCollation(t *testing.T) {
	db := withInitialCollation(t)
	db.Run(`CREATE TABLE t(term COLLATE initial, number);
		INSERT INTO t VALUES ('ant', 1), ('ape', 2), ('bee', 1), ('cat', NULL), (NULL, 3), ('cow', 4);
		CREATE VIRTUAL TABLE t_idx USING bitmap_index(t)`)
	db.Want("1|2 2|2 3|1 5|1", "SELECT id, matches FROM similar('[1, 2, 5]', 1)")
	db.Want("1|2 2|1 3|1", `SELECT id, matches FROM similar('[1, 4]', 1, '{"ignore_values": ["cod"]}')`)
}

// Where SQLite compares the values, it must find those of the prototypes once, and not for each row.
func TestComparingInSQLiteTakesLinearWork(t *testing.T) {
	const rows = 300
	for _, key := range []string{"", ", key=k"} {
		db, comparisons := sqltest.Memory(t), 0
		db.OnDriver(func(c *sqlite3.SQLiteConn) error {
			return c.RegisterCollation("counted", func(a, b string) int {
				comparisons++
				return strings.Compare(a, b)
			})
		})
		db.Run(`CREATE TABLE quorum_terms(k UNIQUE, term TEXT COLLATE counted);
			WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s WHERE i < ?) INSERT INTO quorum_terms SELECT i, i % 3 FROM s`, rows)
		db.Run("CREATE VIRTUAL TABLE idx USING bitmap_index(quorum_terms, term" + key + ")")
		const ids = "(SELECT json_group_array(k) FROM quorum_terms WHERE k < 200 AND k % 3 > 0)"
		for call, want := range map[string]string{
			"similar(" + ids + ", 1)":                        "200",
			"nearest(" + ids + ", 999)":                      "67",
			`similar('{"term": ["0", "1", "4", "5"]}', 1)`:   "200",
			`nearest('{"term": ["0", "1", "4", "5"]}', 999)`: "200",
		} {
			comparisons = 0
			db.Want(want, "SELECT count(*) FROM "+call)
			if comparisons > 30*rows {
				t.Errorf("%s%s made %d comparisons for %d rows", call, key, comparisons, rows)
			}
		}
	}
}

func TestSimilarTellsInvalidUTF16Apart(t *testing.T) {
	db := sqltest.Memory(t, `PRAGMA encoding = 'UTF-16le'; CREATE TABLE t(a);
		INSERT INTO t VALUES (CAST(x'00d84100' AS TEXT)), (CAST(x'00d841dc' AS TEXT)), (CAST(x'00d84100' AS TEXT));
		CREATE VIRTUAL TABLE t_idx USING bitmap_index(t)`)
	db.Want("1 3", "SELECT id FROM similar(1, 1)")
	db.Want("2", "SELECT id FROM similar(2, 1)")
}

func TestSimilarBadInput(t *testing.T) {
	db := sqltest.Memory(t, films, indexFilms)
	for call, want := range map[string]string{
		"1":                            "similar: the arguments are (rowid, T [, options])",
		"1, 1, 'films', 1":             "but there are 4",
		"1.5, 1":                       "rowid must be a whole number, a JSON array of them or a bitmap, not 1.5",
		"'Dune', 1":                    "not 'Dune'",
		"'[1, true]', 1":               "rowid: element 2 is true",
		"'[9223372036854775808]', 1":   "rowid: element 1",
		"x'00', 1":                     "rowid: not a valid Roaring bitmap",
		"bitmap_range(0, 1 << 30), 1":  "at most 1048576 prototypes",
		"1, 'most'":                    "T must be a whole number or a share",
		"1, 1, 'flims'":                "no such table or index: flims",
		"1, 1, 10":                     "the options must be a JSON object or the name of a table, not 10",
		`1, 1, '{"columns"'`:           "options: malformed JSON",
		`1, 1, '{"colums": []}'`:       `unknown member "colums"`,
		`1, 1, '{"columns": []}'`:      `"columns" must be an array of one name or more`,
		`1, 1, '{"columns": [1]}'`:     `"columns" must be a name in a string`,
		`1, 1, '{"columns": ["yr"]}'`:  `no column "yr" in films`,
		`1, 1, '{"weights": "tf"}'`:    `"weights" must be "idf" or an object`,
		`1, 1, '{"weights":{"yr":1}}'`: `"weights": no column "yr" in films`,

		`1, 1, '{"weights": {"tags": -1}}'`:           `the weight of "tags" must be a whole number from 0 to 65,535`,
		`1, 1, '{"weights": {"tags": 1, "TAGS": 2}}'`: "given twice",
		`1, 1, '{"weights": {"title": 2}}'`:           `"title" is not compared unless "columns" names it`,
		`1, 1, '{"ignore_values": "?"}'`:              `"ignore_values" must be an array`,
		`1, 1, '{"ignore_values": [[]]}'`:             `"ignore_values": [] is not a number`,
		"id, 1":                                       "argument 1 did not arrive",
	} {
		db.WantError(want, "SELECT * FROM similar("+call+")")
	}
	db.WantError("at most 1048576 prototypes", "SELECT * FROM similar(?, 1)", "["+strings.Repeat("1,", 1<<20)+"1]")
	db.Run("CREATE VIRTUAL TABLE second_idx USING bitmap_index(films, title)")
	db.WantError("films_idx, second_idx all fit", "SELECT * FROM similar(1, 1)")
	db.Want("1 2", `SELECT id FROM similar(1, 1, '{"columns": ["director"]}')`)
}

func TestUnreadableValuesNameTheRow(t *testing.T) {
	db := sqltest.Memory(t, films)
	const create = "CREATE VIRTUAL TABLE x USING bitmap_index"
	db.WantError(`row 1, column "director": not a JSON array; correct the row, or declare separated text like SET('|')`,
		create+"(films, director SET)")
	db.Run("CREATE TABLE halves(k, a); INSERT INTO halves VALUES (0.5, 1)")
	db.WantError(`row 1 of halves has the key 0.5 in column "k"`, create+"(halves, a, key=k)")
	db.WantError("q must be from 1 to 8", create+"(films, title QGRAM(9))")
	db.Run(indexFilms + "; UPDATE films SET tags = 'a|b' WHERE id = 3")
	for _, call := range []string{"1, 1", "3, 1", `1, 1, '{"algorithm": "scan"}'`} {
		db.WantError(`row 3, column "tags": not a JSON array`, "SELECT * FROM similar("+call+")")
	}
	db.Want("1 2", `SELECT id FROM similar(1, 1, '{"columns": ["director"]}')`)
}
