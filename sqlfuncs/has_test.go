package sqlfuncs_test

import (
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

func TestHasAgreesWithJSONEach(t *testing.T) {
	db := sqltest.Memory(t, `
		CREATE TABLE sets(s COLLATE NOCASE);
		INSERT INTO sets VALUES ('[]'), ('[1, "a", null]'), ('[1.0, "1", 2.5]'), (' [true, "\u00e9", ""] '), ('[[1, 2], {"a": 1}]');
		CREATE TABLE wanted(v);
		INSERT INTO wanted VALUES (0), (1), (1.0), ('1'), (2.5), ('a'), ('A'), ('é'), (''), ('[1,2]'), (x'61')`)
	db.WantSame("SELECT EXISTS (SELECT 1 FROM json_each(s) WHERE value = v) FROM sets CROSS JOIN wanted",
		"SELECT has(s, v) FROM sets CROSS JOIN wanted")
	db.Want("0|0|NULL", "SELECT has(NULL, 1), has('', ''), has('[null]', NULL)")
}

func TestHasInSeparatedText(t *testing.T) {
	db := sqltest.Memory(t)
	for call, want := range map[string]string{
		"has('Drama| Sci-Fi ', 'Sci-Fi', '|')": "1",
		"has('Drama', 'drama', '|')":           "0",
		"has('Drama', 'Dram', '|')":            "0",
		"has('a||b', '', '|')":                 "0",
		"has('1, 2', 2, ',')":                  "1",
		"has('1, 2', 2.0, ',')":                "0",
		"has(12, 12, ',')":                     "1",
		"has('a::b', 'b', '::')":               "1",
		"has(NULL, 'a', '|')":                  "0",
		"has('a', NULL, '|')":                  "NULL",
	} {
		db.Want(want, "SELECT "+call)
	}
}

func TestHasBadInput(t *testing.T) {
	db := sqltest.Memory(t)
	db.WantError("has: 'a|b' is not a JSON array: for separated text, give the separator", "SELECT has('a|b', 'a')")
	db.WantError("'[1,' is not a JSON array", "SELECT has('[1,', 1)")
	db.WantError("7 is not a JSON array", "SELECT has(7, 7)")
	db.WantError("argument 3: the separator must not be empty or NULL", "SELECT has('a', 'a', '')")
}
