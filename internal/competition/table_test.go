package competition

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

const tables = `
	CREATE TABLE "my ""t" (id INTEGER PRIMARY KEY, a, "rowid");
	INSERT INTO "my ""t" VALUES (10, 'x', 1), (20, 'x', 2), (30, NULL, 2);
	CREATE VIEW seen AS SELECT a, "rowid" AS b FROM "my ""t";
	CREATE TABLE pairs (a, b, PRIMARY KEY (a, b)) WITHOUT ROWID;
	INSERT INTO pairs VALUES (1, 1), (1, 2);
	CREATE TABLE tagged (id INTEGER PRIMARY KEY, tags);
	INSERT INTO tagged VALUES (5, 'p|q'), (6, 'q');
	CREATE VIRTUAL TABLE tagged_idx USING bitmap_index(tagged, tags SET('|'));
	CREATE TABLE coded (code, a, tags);
	INSERT INTO coded VALUES (x'00', 2.5, 'q'), ('007', 1, 'p'), (7, 1, 'q');
	CREATE VIRTUAL TABLE "coded.idx" USING bitmap_index(coded, a, tags SET('|'), key=code);
	CREATE TABLE blank (a);
	INSERT INTO blank VALUES (NULL);
	CREATE TABLE keys (id INTEGER PRIMARY KEY);`

func TestSimilarityQueriesTakeTheBitmapsOfARow(t *testing.T) {
	db := sqltest.Memory(t, tables)
	for _, test := range []struct {
		table         string
		n, prototypes int
		want          string // every query that can be drawn
	}{
		{`my "t`, 2, 1, "[1 2][1] [1 2][2 3] [2 3][2 3]"},
		{`my "t`, 3, 100, "[1 2][1][2 3]"},
		{"seen", 2, 1, "[1 2][1] [1 2][2 3] [2 3][2 3]"},
		{"pairs", 2, 1, "[1 2][1] [1 2][2]"},
		{"coded.idx", 2, 1, "[1 2][1 3] [1 2][2] [1 3][3]"},
		{"TAGGED_idx", 2, 1, "[5 6][5 6] [5 6][5]"},
	} {
		data, err := ReadTable(t.Context(), db.DB, test.table)
		if err != nil {
			t.Fatal(err)
		}
		queries := map[string]bool{}
		for seed := range uint64(40) {
			queries[drawn(data, seed, test.n, test.prototypes)] = true
		}
		if got := strings.Join(slices.Sorted(maps.Keys(queries)), " "); got != test.want {
			t.Errorf("%+v: got %s", test, got)
		}
	}
	db.Want("0", "SELECT count(*) FROM temp.sqlite_schema")
}

func TestTablesWithoutQueries(t *testing.T) {
	db := sqltest.Memory(t, tables)
	for table, want := range map[string]string{
		"missing": `table "missing": there is no such table`,
		"blank":   `table "blank": it holds no values`,
		"keys":    `table "keys": it has no column but its primary key`,
	} {
		if _, err := ReadTable(t.Context(), db.DB, table); fmt.Sprint(err) != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
