package query_test

import (
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

func TestNearestArguments(t *testing.T) {
	db := sqltest.Memory(t, films, indexFilms)
	for call, want := range map[string]string{
		"1, 10":                     "2|0.816|2 3|0.408|1",
		"'1', 1.0, 'films'":         "2|0.816|2",
		"1, 9223372036854775807":    "2|0.816|2 3|0.408|1",
		"1, 1e300":                  "2|0.816|2 3|0.408|1",
		"'[2, 3]', 5, NULL":         "1|0.866|3",
		"bitmap_range(2, 3), 5":     "1|0.866|3",
		`'{"tags": ["a", "z"]}', 5`: "3|0.707|1 1|0.5|1",
		`'{"title": "tune"}', 5`:    "1|0.5|3 2|0.5|3",
		"4, 5":                      "",
		"99, 5":                     "",
		"'[]', 5":                   "",
		"'{}', 5":                   "",
		"NULL, 5":                   "",
		"1, NULL":                   "",
		"1, 0":                      "",

		`1, 9223372036854775807, '{"filter": "id + 0 > 2"}'`: "3|0.408|1",
		`1, 9223372036854775807, '{"measure": "MATCHES"}'`:   "2|2|2 3|1|1",
	} {
		db.Want(want, "SELECT id, round(score, 3), matches FROM nearest("+call+")")
	}
}

func TestSimilarTakesValues(t *testing.T) {
	db := sqltest.Memory(t, films, indexFilms)
	for _, options := range []string{"films", `{"algorithm": "scan"}`} {
		db.Want("1|2 2|1 3|1", `SELECT id, matches FROM similar('{"director": "Ito", "tags": ["a", "z"]}', 1, ?)`, options)
		db.Want("1|2", `SELECT id, matches FROM similar('{"director": "Ito", "tags": ["a", "z"]}', '60%', ?)`, options)
		db.Want("3|1", `SELECT id, matches FROM similar('{"id": "3"}', 1, ?)`, options)
	}
	db.Want("1|1 3|1", `SELECT id, matches FROM similar('{"director": "Ito", "tags": "a"}', 1, '{"columns": ["tags"]}')`)
}

func TestNearestForEveryOuterRow(t *testing.T) {
	db := sqltest.Memory(t, films, indexFilms)
	db.Want("1|2 2|1 3|1", "SELECT f.id, n.id FROM films f, nearest(f.id, 1) n")
	db.Want("2 1 1 NULL", "SELECT (SELECT id FROM nearest(f.id, 2)) FROM films f")
	db.Want("NULL 2 1 NULL", "SELECT matches FROM films f LEFT JOIN nearest(1, 5) n ON n.id = f.id")
	db.Want("3 2", "SELECT id FROM nearest(1, 5) ORDER BY score")
	db.Want("3", "SELECT id FROM nearest(1, 5) ORDER BY score DESC, id LIMIT 1 OFFSET 1")
	db.Want("", "SELECT id FROM nearest(1, 1) WHERE id = 3")
	db.Run("CREATE TABLE pairs AS SELECT f.id one, n.id other FROM films f, nearest(f.id, 2) n")
	db.Want("1|2 1|3 2|1 3|1", "SELECT * FROM pairs")
}

func TestNearestUnderAProgramsCollation(t *testing.T) {
	db := withInitialCollation(t)
	db.Run(`CREATE TABLE t(k, term COLLATE initial);
		INSERT INTO t VALUES (1, 'ant'), (1, 'bee'), (2, 'ape'), (2, 'asp'), (3, 'bat'), (3, 'cat'), (3, 'dog'), (3, NULL);
		CREATE VIRTUAL TABLE t_idx USING bitmap_index(t, term, key=k)`)
	db.Want("2|0.5 3|0.25", `SELECT id, score FROM nearest(1, 5, '{"measure": "jaccard"}')`)
	db.Want("2|0.5 1|0.333", `SELECT id, round(score, 3) FROM nearest('{"term": ["axe", "auk", "eel"]}', 5, '{"measure": "jaccard"}')`)
	db.Want("2|1 3|0.5", `SELECT id, score FROM nearest(1, 5, '{"measure": "coverage", "ignore_values": ["cod"]}')`)
}

func TestNearestTellsInvalidUTF16Apart(t *testing.T) {
	db := sqltest.Memory(t, `PRAGMA encoding = 'UTF-16le'; CREATE TABLE t(a, b);
		INSERT INTO t VALUES (CAST(x'00d84100' AS TEXT), 1), (CAST(x'00d841dc' AS TEXT), 1), (CAST(x'00d84100' AS TEXT), NULL);
		CREATE VIRTUAL TABLE t_idx USING bitmap_index(t)`)
	for range 3 {
		db.Want("3|0.5 2|0.333", `SELECT id, round(score, 3) FROM nearest(1, 5, '{"measure": "jaccard"}')`)
	}
}

func TestNearestOnAnEmptyTable(t *testing.T) {
	db := sqltest.Memory(t, films, "DELETE FROM films", indexFilms)
	for _, options := range []string{"films", `{"algorithm": "scan", "filter": "id > 0"}`} {
		db.Want("", "SELECT * FROM nearest(1, 5, ?)", options)
		db.Want("", `SELECT * FROM nearest('{"tags": "a"}', 5, ?)`, options)
	}
}

func TestNearestBadInput(t *testing.T) {
	db := sqltest.Memory(t, films, indexFilms)
	for call, want := range map[string]string{
		"1":                             "nearest: the arguments are (prototype, k [, options])",
		"1, -1":                         "k must be a whole number that is not negative, not -1",
		"1, 2.5":                        "not 2.5",
		"1, 'ten'":                      "not 'ten'",
		"1.5, 1":                        "prototype must be a whole number",
		"'[1, true]', 1":                "prototype: element 2 is true",
		`'{"tags"', 1`:                  "prototype: unexpected end of JSON",
		`'{"yr": 1}', 1`:                `"yr"`,
		`'{"tags": [[1]]}', 1`:          `prototype: column "tags": [1] is not a number`,
		`'{"tags": 1, "TAGS": 2}', 1`:   `the column "TAGS" is given twice`,
		`1, 1, '{"measure": "euclid"}'`: `unknown measure "euclid": use one of cosine, jaccard`,
		`1, 1, '{"measure": 1}'`:        `"measure" must be a name`,
		`1, 1, '{"columns": ["yr"]}'`:   `no column "yr" in films`,
		`1, 1, '{"weights": "idf"}'`:    `"idf" needs "measure": "matches", and the measure is "cosine"`,
		`1, 1, '{"top": 3}'`:            "k says how many rows nearest gives",
		`1, 1, '{"exclude": 2}'`:        `"exclude" must be an array of ids`,
		`1, 1, '{"exclude": [2.5]}'`:    `"exclude": element 1 is 2.5`,
		`1, 1, '{"exclude": ["Up"]}'`:   `"exclude": element 1 is "Up"`,
		"'Dune', 1":                     "not 'Dune'",
		`1, 1, '{"min_matches": 0.5}'`:  `"min_matches" must be a whole number`,
		`1, 1, '{"min_score": "high"}'`: `"min_score" must be a number`,
		`1, 1, '{"filter": null}'`:      "null is no condition",
		`NULL, 0, '{"measure": "x"}'`:   `unknown measure "x"`,

		`'{"yr": 1}', 1, '{"columns": ["tags"]}'`: `the prototype: no column "yr" in films`,
	} {
		db.WantError(want, "SELECT * FROM nearest("+call+")")
	}
	db.Run("UPDATE films SET tags = 'a|b' WHERE id = 3")
	for _, call := range []string{"1, 1", "3, 1", `'{"director": "Ito"}', 1, '{"columns": ["director", "tags"]}'`, `1, 1, '{"algorithm": "scan"}'`} {
		db.WantError(`row 3, column "tags": not a JSON array`, "SELECT * FROM nearest("+call+")")
	}
}
