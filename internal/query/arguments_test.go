package query_test

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

const movies = `
	CREATE TABLE movies(id INTEGER PRIMARY KEY, title TEXT, year INTEGER, director TEXT, genres TEXT, tags TEXT);
	INSERT INTO movies VALUES
		(1, 'One', 1999, 'Ito', 'Drama|War', '["slow", 1]'), (2, 'Two', 2005, 'Ito', 'Comedy', '[]'),
		(3, 'Three', 2010, 'Roy', 'Drama', NULL), (4, 'Four', NULL, NULL, NULL, '[1.0]');
	CREATE VIRTUAL TABLE movies_idx USING bitmap_index(movies, year, director, genres SET('|'), tags SET)`

func TestBadPredicatesAreNamed(t *testing.T) {
	db := sqltest.Memory(t, movies)
	for predicate, want := range map[any]string{
		"":                                   "predicate 2: the expression is empty",
		" -- nothing":                        "predicate 2: the expression is empty",
		"1) OR (1":                           `predicate 2: syntax error near ")"`,
		"year = 1; DROP TABLE movies":        `predicate 2: syntax error near ";"`,
		"year = 1 ORDER BY 1":                `predicate 2: syntax error near "ORDER"`,
		"year >":                             "predicate 2: syntax error: the expression is incomplete",
		"title = 'open":                      "predicate 2: unrecognized token",
		"year = 1\x00 OR 1":                  "predicate 2: SQL text cannot hold a NUL",
		"year = 12abc":                       "predicate 2: unrecognized token",
		"title = x'0'":                       "predicate 2: unrecognized token",
		"(year, 1)":                          "predicate 2: row value misused",
		"yeer = 1":                           `predicate 2: no column "yeer" in movies`,
		`"yeer" = 1`:                         `predicate 2: no column "yeer" in movies`,
		"year IN (SELECT 1)":                 "predicate 2: a subquery is not allowed",
		"year IN movies":                     "predicate 2: a subquery is not allowed",
		"EXISTS (SELECT 1)":                  "predicate 2: a subquery is not allowed",
		"(VALUES (1))":                       "predicate 2: a subquery is not allowed",
		"year = ?":                           "predicate 2: the parameter ? is not allowed",
		"year = :y":                          "predicate 2: the parameter :y is not allowed",
		"max(year) > 1":                      "predicate 2: misuse of aggregate",
		"rank() OVER () = 1":                 "predicate 2: rank: aggregates and window functions",
		"nosuch(year)":                       "predicate 2: no such function: nosuch",
		"abs(year, 1)":                       "predicate 2: wrong number of arguments",
		"director = 'a' COLLATE nosuch":      "predicate 2: no such collation sequence: nosuch",
		"load_extension('x')":                "predicate 2: unsafe use of load_extension()",
		"quorum_config('threads', 1)":        "predicate 2: unsafe use of quorum_config()",
		"json_extract(director, '$')":        "predicate 2: malformed JSON",
		"other.year = 1":                     "no such table: other",
		`["movies.year = 1", "x.year = 1"]`:  `predicate 2, element 2: it names the table "x"`,
		1:                                    "predicate 2: 1 is a number, not a predicate",
		0.5:                                  "scalar twin",
		`["year = 1", 5]`:                    "predicate 2, element 2: 5 is no predicate",
		`[["year = 1"]]`:                     "predicate 2, element 1: [\"year = 1\"] is no predicate",
		`[""]`:                               "predicate 2, element 1: the expression is empty",
		`["year = 1",]`:                      "predicate 2: malformed JSON",
		`[null, "year = 1",]`:                "predicate 2: malformed JSON",
		`['year = 1', 'year = 2']`:           "predicate 2: malformed JSON",
		`[["year = 1"]`:                      "predicate 2: malformed JSON",
		`[ `:                                 "predicate 2: malformed JSON",
		"has(* tags, 1)":                     `predicate 2: syntax error near "tags"`,
		"count(*) > 1":                       "predicate 2: misuse of aggregate",
		`{"where": "year = 1"}`:              "goes in a list",
		`{"table": }`:                        "predicate 2: malformed JSON",
		`[{}]`:                               `element 1: an object needs either "column" and "value", or "where"`,
		`[{"column": "year"}]`:               `element 1: an object needs either`,
		`[{"where": "1", "op": "="}]`:        `element 1: an object needs either`,
		`[{"where": 1}]`:                     `element 1: "where" must be an expression in a string`,
		`[{"where": "1", "where": "1"}]`:     `element 1: the member "where" is given twice`,
		`[{"colum": "year", "value": 1}]`:    `element 1: unknown member "colum"`,
		`[{"column": "y = 1", "value": 1}]`:  `element 1: no column "y = 1" in movies`,
		`[{"column": "year", "value": [1]}]`: `element 1: the value [1] is not a number`,
		`[{"column": "year", "value": {}}]`:  `element 1: the value {} is not a number`,
		`[{"where": "1", "weight": 65536}]`:  "element 1: the weight must be a whole number from 0 to 65,535, not 65536",
		`[{"where": "1", "weight": -1}]`:     "not -1",
		`[{"where": "1", "weight": 1.5}]`:    "not 1.5",
		`[{"where": "1", "weight": true}]`:   "not true",
		`{"tabel": "movies"}`:                `options: unknown member "tabel"`,
		`{"column": "year", "value": 1}`:     "goes in a list",
		`{"table": 1}`:                       `options: "table" must be a name`,
		`{"table": "nosuch"}`:                "no such table or index: nosuch",
		`{"algorithm": "quick"}`:             `"quick"`,

		`[{"column": "year", "op": "~", "value": 1}]`:  `element 1: unknown op "~"`,
		`[{"column": "year", "op": "in", "value": 1}]`: `element 1: the op "in" needs an array`,
	} {
		db.WantError(want, "SELECT * FROM threshold(1, 'year = 1', ?)", predicate)
		db.WantError("threshold_count: ", "SELECT threshold_count(1, 'year = 1', ?)", predicate)
	}
	db.WantError("threshold: predicate 1: not a valid Roaring bitmap", "SELECT * FROM threshold(1, x'3a30')")
	db.WantError("options are given twice", "SELECT * FROM threshold(1, '{}', '{}')")
}

func TestBadParametersAreNamed(t *testing.T) {
	db := sqltest.Memory(t, movies)
	for sql, want := range map[string]string{
		"SELECT * FROM threshold()":                        "threshold: the argument T is missing",
		"SELECT * FROM count_between(1)":                   "count_between: the argument hi is missing",
		"SELECT * FROM threshold('year = 1', 'year = 2')":  "T must be a whole number or a share such as '75%', not 'year = 1'",
		"SELECT * FROM at_most(1.5, 'year = 1')":           "not 1.5",
		"SELECT * FROM count_between(1, 'x', 'year = 1')":  "hi: ",
		"SELECT * FROM symmetric(1, 'year = 1')":           "counts must be a JSON array",
		"SELECT * FROM symmetric('[1, null]', 'year = 1')": "counts: element 2 is null",
		"SELECT threshold_count()":                         "threshold_count: the argument T is missing",
		"SELECT threshold('x', 1)":                         "threshold: the threshold T must be a whole number",
		"SELECT 1 FROM movies WHERE threshold(1, 'a = 1')": "predicate 1 is the text 'a = 1', but the scalar twin takes Boolean expressions",
		"SELECT 1 FROM movies WHERE similar(1, 2)":         "similar: it has no scalar twin",
		"SELECT 1 FROM movies WHERE best_match(year = 1)":  "best_match: it has no scalar twin",
		"SELECT majority(1, '')":                           "row-set form",
		"SELECT 1 FROM movies, threshold(1, year = 1)":     "put the predicate in quotes",
	} {
		db.WantError(want, sql)
	}
}

func TestKindsOfArgument(t *testing.T) {
	db := sqltest.Memory(t, movies)
	for arguments, want := range map[string]string{
		`0`:                                 "1|0 2|0 3|0 4|0",
		`NULL, 'year > 0'`:                  "",
		`3, 'year > 0', 'year > 0'`:         "",
		`2, 'year > 2000', 'year > 2000'`:   "2|2 3|2",
		`'51%', 'year > 2000', NULL`:        "",
		`'50%', 'year > 2000', '[null]'`:    "2|1 3|1",
		`1, '[]', '[year] = 1999'`:          "1|1",
		`1, 'director = "Roy"'`:             "3|1",
		`1, bitmap_from_json('[2, 4, 99]')`: "2|1 4|1",
		`2, threshold_bitmap(1, 'year > 2000'), '{"algorithm": "scan"}', 'director = ''Ito'''`: "2|2",
		`1, '[{"column": "genres", "op": "has", "value": "War", "weight": 7}]'`:                "1|7",
		`1, '[{"column": "TAGS", "op": "HAS", "value": 1}]'`:                                   "1|1 4|1",
		`1, '[{"column": "year", "op": "in", "value": []}, {"where": null}]'`:                  "",
		`1, '[{"column": "rowid", "value": 3}]'`:                                               "3|1",
		`1, 'NOT has(genres, ''Drama'', ''|'')'`:                                               "2|1 4|1",
	} {
		db.Want(want, "SELECT id, matches FROM threshold("+arguments+")")
	}
}

func TestExplainTellsIndexFromScan(t *testing.T) {
	db := sqltest.Memory(t, movies)
	for predicate, want := range map[string]string{
		"year BETWEEN 2000 AND 2020":                     "index|2",
		"lower(director) LIKE 'i%'":                      "index|2",
		"NOT (year > 2000 AND director = 'Ito')":         "index|2",
		"has(genres, 'Drama', '|') OR has(tags, 1)":      "index|3",
		"year < CAST(strftime('%Y', 'now') AS INTEGER)":  "index|3",
		"current_date > '2000'":                          "index|4",
		"has(genres, 'Drama', ',')":                      "scan|1",
		"title = 'One'":                                  "scan|1",
		"year > length(director)":                        "scan|3",
		"year + random() % 1 = 1999":                     "scan|1",
		"year = 1999 AND json_valid(director) = 0":       "index|1",
		"year = 7 AND json_extract(director, '$') = 'x'": "scan|0",
	} {
		db.Want(want+"|auto", "SELECT access, row_count, algorithm FROM threshold_explain(1, ?)", predicate)
	}
	db.Want("year = 1999|scan|1|scan NULL|scan|0|scan", `SELECT * FROM threshold_explain(1, 'year = 1999', NULL, '{"algorithm": "scan"}')`)
}

func TestLimits(t *testing.T) {
	db := sqltest.Memory(t, movies)
	list := func(element string, n int) string { return "[" + strings.Repeat(element+",", n-1) + element + "]" }
	db.Want("1|1048575", "SELECT id, matches FROM threshold(1, NULL, ?)", list(`"year=1999"`, 1<<20-1))
	db.Want("1|2100", "SELECT id, matches FROM threshold(1, ?)", list(`"title = 'One'"`, 2100))
	db.Want("1", "SELECT id FROM threshold(1, ?)", strings.Repeat("(", 900)+"year = 1999"+strings.Repeat(")", 900))

	for predicate, want := range map[string]string{
		list("null", 1<<20+1):                                                 "at most 1048576 predicates",
		strings.Repeat("(", 100_000):                                          "nested more than 1000 deep",
		strings.Repeat("NOT ", 100_000) + "1":                                 "nested more than 1000 deep",
		strings.Repeat("year + ", 50_000) + "1":                               "nested more than 1000 deep",
		strings.Repeat(" ", 1<<20) + "1":                                      "at most 1 MiB",
		`[{"where":` + strings.Repeat("[", 100_000):                           "malformed JSON",
		`[{"column": "year", "op": "in", "value": ` + list("1", 32001) + `}]`: "at most 32000 values",
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		db.WantError(want, "SELECT * FROM threshold(1, ?)", predicate)
		if runtime.ReadMemStats(&after); after.TotalAlloc-before.TotalAlloc > 32<<20 {
			t.Errorf("refusing with %q took %d MiB", want, (after.TotalAlloc-before.TotalAlloc)>>20)
		}
	}

	db.Run(`UPDATE movies SET title = 'threshold_count(1, title)'`)
	db.WantError("nested more than 8 deep", "SELECT threshold_count(1, 'threshold_count(1, title)')")

	for _, n := range []int{15, 16, 17, 57} {
		db.Want(fmt.Sprint("1|", n), "SELECT id, matches FROM threshold(1"+strings.Repeat(", 'year = 1999'", n)+")")
	}
	for _, n := range []int{58, 59} {
		db.WantError("at most 58 arguments", "SELECT id FROM threshold(1"+strings.Repeat(", 'year = 1999'", n)+")")
	}
	db.Want("1", "SELECT id FROM threshold(1"+strings.Repeat(", 'year = 1999'", 14)+", NULL)")
	db.WantError("argument 17: SQLite cannot pass NULL", "SELECT id FROM threshold(1"+strings.Repeat(", 'year = 1999'", 15)+", NULL)")
}
