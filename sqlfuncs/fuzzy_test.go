package sqlfuncs_test

import (
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

func TestFuzzyTwins(t *testing.T) {
	db := sqltest.Memory(t)
	for _, test := range []struct {
		a, b     any
		distance string
	}{
		{"kitten", "sitting", "3"}, {"ab", "ba", "2"}, {"", "abc", "3"}, {"", "", "0"},
		{"Amélie", "AME\u0301LIE", "0"}, {"Amélie", "amelie", "1"}, {"ΟΔΟΣ", "οδος", "0"}, {"straße", "strasse", "2"},
		{"東京都", "京都", "1"}, {1984, "1985", "1"}, {1.5, []byte("1.5"), "0"}, {"a\x00b", "a\x00c", "1"},
		{strings.Repeat("ab", 900), strings.Repeat("ba", 900), "2"},
	} {
		db.Want(test.distance+"|1|0", `SELECT d, fuzzy(?2, ?1, d), fuzzy(?1, ?2, d - 1)
			FROM (SELECT fuzzy_distance(?1, ?2) d)`, test.a, test.b)
	}
	db.Want("NULL|NULL|NULL|1", "SELECT fuzzy(NULL, 'a', 1), fuzzy('a', 'a', NULL), fuzzy_distance('a', NULL), fuzzy('a', 'b', 1 << 62)")
}

func TestFuzzyTwinsTakeOptions(t *testing.T) {
	db := sqltest.Memory(t)
	for _, test := range []struct {
		a, b     string
		options  any
		distance string
	}{
		{"form", "from", `{"transpositions": true}`, "1"}, {"form", "from", `{"transpositions": false}`, "2"}, {"form", "from", nil, "2"},
		{"ca", "abc", `{"transpositions": true}`, "3"},
		{"crème", "CREME", `{"unaccent": true}`, "0"}, {"İZMİR", "izmir", `{"unaccent": true}`, "0"}, {"øl", "ol", `{"unaccent": true}`, "1"},
		{"crème", "cerme", `{"unaccent": true, "transpositions": true}`, "1"},
		{"e", "e" + strings.Repeat("\u0301", 20), `{"unaccent": true}`, "0"},
	} {
		db.Want(test.distance+"|1|0", `SELECT d, fuzzy(?2, ?1, d, ?3), fuzzy(?1, ?2, d - 1, ?3)
			FROM (SELECT fuzzy_distance(?1, ?2, ?3) d)`, test.a, test.b, test.options)
	}
	db.Want("NULL|NULL", "SELECT fuzzy('a', 'a', NULL, '{}'), fuzzy_distance(NULL, 'a', '{}')")
}

func TestFuzzyTwinsRefuse(t *testing.T) {
	db := sqltest.Memory(t)
	for options, want := range map[string]string{
		`'{"top": 1}'`:               `unknown member "top": the members are transpositions, unaccent`,
		`'{"transpositions": null}'`: `"transpositions" must be true or false`,
		`'{"unaccent": tru'`:         "options: ",
		"'unaccent'":                 "must be a JSON object",
		"'[]'":                       "must be a JSON object",
		"''":                         "must be a JSON object",
		"2":                          "must be a JSON object",
	} {
		db.WantError(want, "SELECT fuzzy_distance('a', 'b', "+options+")")
	}
	db.WantError("fuzzy: argument 3: 1.5 is not a 64-bit whole number", "SELECT fuzzy('a', 'b', 1.5)")
	long := strings.Repeat("a", 1<<20)
	db.WantError("too long to compare in full: allow at most 4096 edits", "SELECT fuzzy_distance(?1, ?1)", long)
	db.Want("1", "SELECT fuzzy(?1, ?1 || 'b', 2)", long)
	db.WantError("too long to compare: the limit is 4194304", "SELECT fuzzy(?1, ?1, 1)", strings.Repeat(long, 5))
}
