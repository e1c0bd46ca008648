package query_test

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

func oneOf[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

// itemColumns are the columns of the table items, each with the SQL that lists its terms as (id, term).
var itemColumns = []struct{ name, terms string }{
	{"mixed", "SELECT id, mixed term FROM items"},
	{"name", "SELECT id, name term FROM items"},
	{"padded", "SELECT id, padded term FROM items"},
	{"size", "SELECT id, size term FROM items"},
	{"tags", "SELECT items.id, +value term FROM items, json_each(nullif(tags, ''))"},
	{"genres", `SELECT items.id, CAST(nullif(trim(value), '') AS TEXT) term
		FROM items, json_each('["' || replace(genres, '|', '","') || '"]')`},
	{"title", `SELECT items.id, substr('<' || lower(title) || '>', key + 1, 2) term
		FROM items, json_each('[0,0,0,0,0,0]') WHERE key <= length(title) AND title <> ''`},
}

const itemsTable = `CREATE TABLE items(serial INTEGER PRIMARY KEY, id %s, mixed, name TEXT COLLATE NOCASE,
	padded TEXT COLLATE RTRIM, size REAL, tags TEXT, genres TEXT, title TEXT) %s`

func addItems(db *sqltest.DB, random *rand.Rand, count int, id func(serial int64) any) {
	for range count {
		serial := oneOf[int64](random, 0, -1<<40, 1<<16-20) + random.Int64N(40)
		db.Run("REPLACE INTO items VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", serial, id(serial),
			oneOf[any](random, nil, 0, 1, 1.0, "1", 2.5, "", "a", "A", []byte("a")),
			oneOf[any](random, nil, "ann", "ANN", "é", "É", "?", "", 0, 2.5),
			oneOf[any](random, nil, "x", "x ", "X", " ", "?"),
			oneOf[any](random, nil, 0, 1, 2.5, "?"),
			oneOf[any](random, nil, "", "[]", `[1, "a"]`, `[1.0, 1, null]`, `["A", "?", 0]`, `["0", [1]]`),
			oneOf[any](random, nil, "", "a|b", " b ||c", "A|a|a", 0, "?"),
			oneOf[any](random, nil, "", "a", "Abab", "ba", "aaa", 12))
	}
}

// similarOracle spells out a call of similar in plain SQL.
func similarOracle(prototypes, t string, columns []int, weights any, ignored string) string {
	var shared []string
	for _, at := range columns {
		c, weight := itemColumns[at], "1"
		terms := "(SELECT * FROM (" + c.terms + ") WHERE id NOTNULL AND term NOTNULL)"
		switch weights := weights.(type) {
		case map[string]int:
			if w, given := weights[c.name]; given {
				weight = fmt.Sprint(w)
			}
		case string:
			weight = `(SELECT count(*) FROM json_each('[1,2,4,8,16,32,64,128]') WHERE
				value * (SELECT count(DISTINCT id + 0) FROM ` + terms + ` x WHERE +x.term = +p.term) <= (SELECT count(*) FROM ids))`
		}
		criteria := "SELECT DISTINCT term FROM " + terms + " WHERE id + 0 IN (" + prototypes + ") AND term NOT IN (" + ignored + ")"
		if c.name == "title" {
			criteria = strings.Replace(strings.Replace(criteria, "term NOT IN ("+ignored+")", "1", 1), "title <> ''",
				"title <> '' AND title NOT IN ("+ignored+")", 1)
		}
		shared = append(shared, "SELECT "+weight+" weight, (SELECT json_group_array(DISTINCT id + 0) FROM "+terms+
			" x WHERE +x.term = +p.term) holders FROM ("+criteria+") p")
	}
	least := t
	if t == "'50%'" {
		least = "(SELECT total(weight) / 2 FROM criteria)"
	}
	return `WITH ids AS (SELECT DISTINCT id + 0 id FROM items WHERE id NOTNULL),
		criteria AS MATERIALIZED (` + strings.Join(shared, " UNION ALL ") + `),
		counts AS (SELECT value id, weight FROM criteria, json_each(holders) UNION ALL SELECT id, 0 FROM ids)
		SELECT id, sum(weight) matches FROM counts WHERE EXISTS (SELECT 1 FROM criteria) GROUP BY id HAVING matches >= ` + least
}

func checkSimilar(t *testing.T, db *sqltest.DB, random *rand.Rand) {
	t.Helper()
	prototypes := db.Text(`SELECT coalesce(group_concat(id), '') FROM
		(SELECT id FROM items ORDER BY serial % 1000 * ? % 101 LIMIT ?)`, random.IntN(100), oneOf(random, 1, 1, 2, 9))
	options, columns := map[string]any{"table": "items_idx"}, []int{0, 1, 2, 4, 5}
	if random.IntN(2) == 0 {
		columns = random.Perm(len(itemColumns))[:1+random.IntN(len(itemColumns))]
		var names []string
		for _, at := range columns {
			names = append(names, strings.ToUpper(itemColumns[at].name))
		}
		options["columns"] = names
	}
	if weights := oneOf[any](random, nil, "idf", map[string]int{"name": 3, "tags": 0, "genres": 65535}); weights != nil {
		options["weights"] = weights
	}
	ignored := oneOf(random, "", "", `0, "", "?"`, `"ANN", "x", 1, "a"`, `2.5, "2.50", 12`)
	options["ignore_values"] = json.RawMessage("[" + ignored + "]")
	least := oneOf(random, "0", "1", "2", "4", "'50%'")
	oracle := similarOracle(prototypes, least, columns, options["weights"], strings.ReplaceAll(ignored, `"`, "'"))
	order := oneOf(random, " ORDER BY id", " ORDER BY matches DESC, id", " ORDER BY matches DESC, id LIMIT 3")
	want := db.Text(oracle + order)
	for _, options["algorithm"] = range []string{"auto", "scan", "scancount"} {
		text, err := json.Marshal(options)
		if err != nil {
			t.Fatal(err)
		}
		db.Want(want, "SELECT id, matches FROM similar(?, "+least+", ?)"+order, "["+prototypes+"]", string(text))
	}
}

func TestSimilarAgreesWithPlainSQL(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 1))
	shared := func(serial int64) any {
		return oneOf[any](random, nil, serial%7, serial%7, fmt.Sprint(serial%7), serial)
	}
	for _, layout := range []struct {
		name, encoding, idType, suffix, key string
		id                                  func(int64) any
	}{
		{"rowid", "UTF-8", "", "", "", func(serial int64) any { return serial }},
		{"key", "UTF-8", "", "", ", key=id", shared},
		{"text key without rowid", "UTF-8", "TEXT", "WITHOUT ROWID", ", key=id", shared},
		{"UTF-16", "UTF-16", "INTEGER", "", ", key=id", shared},
	} {
		t.Run(layout.name, func(t *testing.T) {
			db := sqltest.Memory(t, "PRAGMA encoding = '"+layout.encoding+"'", fmt.Sprintf(itemsTable, layout.idType, layout.suffix))
			addItems(db, random, 40, layout.id)
			// size is left out, to be scanned.
			db.Run("CREATE VIRTUAL TABLE items_idx USING bitmap_index(items, mixed, name, padded, tags SET, genres SET('|'), title QGRAM(2)" +
				layout.key + "); CREATE VIRTUAL TABLE other_idx USING bitmap_index(items, size, key=serial)")
			for round := range 60 {
				checkSimilar(t, db, random)
				addItems(db, random, random.IntN(3), layout.id)
				switch round % 12 {
				case 4:
					db.Run("DELETE FROM items WHERE serial % 9 = ?", random.IntN(9))
				case 8:
					db.Run("UPDATE items SET tags = '[1]', genres = NULL, title = 'ab' WHERE serial % 9 = ?", random.IntN(9))
				case 11:
					db.Run("INSERT INTO items_idx(items_idx) VALUES ('optimize'), ('integrity-check')")
				}
			}
			db.Want("ok ok", "SELECT state FROM bitmap_index_status")
		})
	}
}
