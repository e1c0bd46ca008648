package vtab_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

// SQLite's planner has many ways to use a virtual table. Whichever it takes, a random
// statement must give the same on a function as on an ordinary table that holds its rows.

// A source is a virtual table, and the declaration of an ordinary one like it.
type source struct{ call, columns string }

const (
	fourPredicates = `'a = 1', 'b = ''x''', 'c > 1', 'c < 4'`
	rowSetColumns  = "id INTEGER, matches INTEGER, quorum_key BLOB"
	valueColumns   = "column_name TEXT, value BLOB, row_count INTEGER"
	prototype      = `'{"a": 1, "b": "x", "c": 2}'`
)

var sources = []source{
	{"threshold(1, NULL, " + fourPredicates + ")", rowSetColumns},
	{"threshold(1, " + strings.Repeat("'a = 7', ", 20) + fourPredicates + ")", rowSetColumns},
	{"threshold(2, " + fourPredicates + `, '{"top": 3}')`, rowSetColumns},
	{"at_most(2, " + fourPredicates + `, '{"filter": "length(w) > c"}')`, rowSetColumns},
	{"similar(" + prototype + ", 1)", rowSetColumns},
	{"fuzzy('w', 'abc', 1)", "id INTEGER, distance INTEGER, quorum_key BLOB"},
	{"nearest(" + prototype + ", 12)", "id BLOB, score REAL, matches INTEGER"},
	{"match_facets(1, " + fourPredicates + ")", valueColumns},
	{"match_histogram(" + fourPredicates + ")", "matches INTEGER, row_count INTEGER"},
	{"bitmap_each(bitmap_from_json('[1, 2, 3, 9, 10]'))", "id INTEGER"},
	{"idx", valueColumns},
}

// A keying is the declaration of a key column, the end of its index's, and some keys.
type keying struct{ column, option, keys string }

var keyings = []keying{
	{"INTEGER PRIMARY KEY", "", "-1,0,1,2,3,4,5,6,7,8,9,10"},
	{"TEXT", ", key=k", "'1','2','3','9','10','11','12','100'"},
	{"TEXT COLLATE NOCASE", ", key=k", "'a','A','b','b ','B','c','é','k1','k2'"},
	{"", ", key=k", "1,2,'3',9,10.0,'a','A','b ',x'61',x'39'"},
}

// statements draws SQL in which "@ s" is the source and o is another table.
type statements struct {
	*rand.Rand
	source  source
	columns []string
	values  []string
}

func newStatements(random *rand.Rand, from source, keys string) statements {
	g := statements{Rand: random, source: from, values: strings.Split(keys+",'09',9.0,9.5,NULL,'1','X','x','a ','b','c',1,2,3", ",")}
	for declaration := range strings.SplitSeq(from.columns, ", ") {
		g.columns = append(g.columns, strings.Fields(declaration)[0])
	}
	return g
}

func (g statements) any(choices ...string) string { return choices[g.IntN(len(choices))] }

func (g statements) tables(keyed keying) string {
	insert := func(rows int) (sql string) {
		for range rows {
			sql += fmt.Sprintf("REPLACE INTO t VALUES (%s, %s, %s, %d, %s);", g.any(strings.Split(keyed.keys, ",")...),
				g.any("1", "2", "'1'", "NULL", "2.5"), g.any("'x'", "'X'", "'y'", "NULL"), g.IntN(5), g.any("'abc'", "'abd'", "'b'"))
		}
		return sql
	}
	sql := "CREATE TABLE t(k " + keyed.column + ", a, b TEXT COLLATE NOCASE, c INTEGER, w TEXT);" + insert(15) +
		"CREATE VIRTUAL TABLE idx USING bitmap_index(t, a, b, c, w QGRAM(2)" + keyed.option + ");" + insert(3) +
		"CREATE TABLE o(n INTEGER, r REAL, s TEXT, folded TEXT COLLATE NOCASE, trimmed TEXT COLLATE RTRIM, raw);"
	for range 8 {
		sql += "INSERT INTO o SELECT v, v, v, v, v, v FROM (SELECT " + g.any(g.values...) + " AS v);"
	}
	// An automatic index would make the oracle depend on the planner too.
	return sql + fmt.Sprintf("PRAGMA automatic_index = 0; CREATE TABLE answer(%s); INSERT INTO answer SELECT %s FROM %s;",
		g.source.columns, strings.Join(g.columns, ", "), g.source.call)
}

func (g statements) column() string { return "s." + g.any(g.columns...) }

func (g statements) collate() string {
	return g.any("", "", "", "", "", " COLLATE NOCASE", " COLLATE RTRIM")
}

func (g statements) outer() string { return "o." + g.any("n", "r", "s", "folded", "trimmed", "raw") }

func (g statements) constant() string {
	return fmt.Sprintf(g.any("%s", "%s", "%s", "CAST(%s AS TEXT)", "CAST(%s AS REAL)"), g.any(g.values...))
}

func (g statements) condition(other func() string, depth int) string {
	switch kind := g.IntN(11); {
	case kind < 3:
		return g.column() + g.collate() + g.any(" = ", " = ", " IS ", " > ") + other()
	case kind == 3:
		return other() + g.collate() + " = " + g.column()
	case kind == 4:
		return fmt.Sprintf("%s%s IN (%s, %s)", g.column(), g.collate(), other(), other())
	case kind == 5:
		return fmt.Sprintf("%s%s IN (SELECT %s FROM o)", g.column(), g.collate(), g.outer())
	case kind == 6 || depth == 0:
		return fmt.Sprintf("(%s, %s) = (%s, %s)", g.column(), g.column(), other(), other())
	}
	return "(" + g.condition(other, depth-1) + g.any(" OR ", " OR ", " AND ") + g.condition(other, depth-1) + ")"
}

func (g statements) next() string {
	all := "quote(s." + strings.Join(g.columns, ") || quote(s.") + ")"
	where := " WHERE " + g.any("1", g.condition(g.constant, 2), g.condition(g.constant, 2))
	on := g.condition(g.outer, 2)
	order := g.column() + g.collate() + g.any("", " DESC", " DESC NULLS FIRST")
	limit := g.any("", " LIMIT 3", " LIMIT 2 OFFSET 2", " LIMIT -1 OFFSET 3")
	return g.any(
		"SELECT "+all+" FROM @ s"+where+" ORDER BY 1",
		"SELECT o.rowid, "+all+" FROM "+g.any("o JOIN @ s", "o LEFT JOIN @ s", "o CROSS JOIN @ s", "@ s RIGHT JOIN o")+" ON "+on+" ORDER BY 1, 2",
		"SELECT (SELECT count(*) FROM @ s WHERE "+on+"), EXISTS (SELECT 1 FROM @ s WHERE "+on+") FROM o ORDER BY rowid",
		"SELECT "+all+" FROM @ s"+where+" ORDER BY "+order+", s."+strings.Join(g.columns, ", s.")+limit,
		"SELECT count(*) FROM @ s"+where+" GROUP BY "+g.column()+g.collate()+" ORDER BY 1",
		"SELECT count(*) FROM (SELECT DISTINCT "+g.column()+g.collate()+" FROM @ s"+where+")",
		"SELECT "+all+", rank() OVER (ORDER BY "+order+") FROM @ s"+where+" ORDER BY 1",
	)
}

// eachRandomScript gives a test some tables, and statements on them in pairs: on the ordinary table, and on the source.
func eachRandomScript(test func(tables string, oracles, asked []string)) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, keyed := range keyings {
		for _, from := range sources {
			g := newStatements(random, from, keyed.keys)
			var oracles, asked []string
			for range 150 {
				sql := g.next()
				oracles = append(oracles, strings.ReplaceAll(sql, "@", "answer"))
				asked = append(asked, strings.ReplaceAll(sql, "@", from.call))
			}
			test(g.tables(keyed), oracles, asked)
		}
	}
}

func TestRandomStatements(t *testing.T) {
	eachRandomScript(func(tables string, oracles, asked []string) {
		db := sqltest.Memory(t, tables)
		for i := range asked {
			db.WantSame(oracles[i], asked[i])
		}
	})
}

func TestRandomStatementsInTheShell(t *testing.T) {
	eachRandomScript(func(tables string, oracles, asked []string) {
		run := func(statements []string) []string {
			return strings.Split(sqltest.Shell(t, ":memory:", tables+strings.Join(statements, ";\nSELECT 'next';\n")), "next")
		}
		want := run(oracles)
		for i, got := range run(asked) {
			if got != want[i] {
				t.Errorf("%s\n got: %s\nwant: %s", asked[i], got, want[i])
			}
		}
	})
}

func TestReadingAnArgumentIsAnError(t *testing.T) {
	db := sqltest.Memory(t, items)
	for _, call := range []string{rowSet, "nearest(1, 2)", "match_facets(1, 'a = 1')"} {
		db.WantError("argument cannot be read as a column", `SELECT "quorum argument 1" FROM `+call)
	}
}
