package query_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/mattn/go-sqlite3"

	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

var formulas = map[string]string{
	"cosine":      "m / sqrt(a * b)",
	"jaccard":     "m / (a + b - m)",
	"dice":        "2 * m / (a + b)",
	"containment": "m / a",
	"coverage":    "m / b",
	"matches":     "m",
}

func anyMeasure(random *rand.Rand) string {
	return oneOf(random, "cosine", "jaccard", "dice", "containment", "coverage", "matches")
}

// withSqrt adds the function, which the driver's default build of SQLite lacks.
func withSqrt(db *sqltest.DB) *sqltest.DB {
	db.OnDriver(func(c *sqlite3.SQLiteConn) error { return c.RegisterFunc("sqrt", math.Sqrt, true) })
	return db
}

// onEveryKernel calls check with each instruction set active in turn, starting with any.
func onEveryKernel(t *testing.T, random *rand.Rand, check func()) {
	t.Helper()
	use := func(isa simd.ISA) {
		if err := simd.Use(isa.String()); err != nil {
			t.Fatal(err)
		}
	}
	defer use(simd.Active())
	kernels := simd.Supported()
	first := random.IntN(len(kernels))
	for i := range kernels {
		use(kernels[(first+i)%len(kernels)])
		check()
	}
}

func asJSON(t *testing.T, v any) string {
	t.Helper()
	text, err := json.Marshal(v)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// givenValues has, for each of itemColumns, members of a prototype and the values of the rows that would say the same.
var givenValues = [][]struct{ member, rows string }{
	{{`1`, "(1)"}, {`["1", 1.0, 1, "a", {"blob": "61"}, "nobody's"]`, "('1'), (1), ('a'), (x'61'), ('nobody''s')"}, {`null`, "(NULL)"}},
	{{`["ann", "Ann", 0]`, "('ann'), (0)"}, {`2.5`, "(2.5)"}, {`[]`, "(NULL)"}},
	{{`["x  ", "x", "?"]`, "('x'), ('?')"}, {`""`, "('')"}},
	{{`["1", 1, 2.5]`, "(1), (2.5)"}, {`"?"`, "('?')"}},
	{{`[1, "a", "0", "z"]`, `('[1, "a", "0", "z"]')`}, {`"A"`, `('["A"]')`}},
	{{`["a", "b", 0]`, "('a|b|0')"}, {`" b |c"`, "('b|c')"}},
	{{`"ABa"`, "('ABa')"}, {`["a", 12]`, "('a'), (12)"}},
}

// idOfKey is the id under which a row of items is indexed.
const idOfKey = "CASE WHEN typeof(id) = 'text' AND CAST(CAST(id AS INTEGER) AS TEXT) = id THEN CAST(id AS INTEGER) ELSE +id END"

// nearestCall is a call of nearest on the table items, with all that plain SQL needs to answer it.
// The table visitor has the prototypes' rows.
type nearestCall struct {
	prototype string
	k         int
	options   map[string]any

	columns []int
	// ignored is a list of literals, and conditions are on the id and score of a candidate.
	ignored    string
	conditions []string
}

// someIDs returns ids of the table as a JSON array, and as a condition on id.
func someIDs(db *sqltest.DB, random *rand.Rand, count int) (array, condition string) {
	ids := fmt.Sprintf("(SELECT %s id FROM items WHERE id NOTNULL ORDER BY serial %% 1000 * %d %% 101 LIMIT %d)", idOfKey, random.IntN(100), count)
	array = db.Text("SELECT json_group_array(iif(typeof(id) = 'blob', json_object('blob', hex(id)), id)) FROM " + ids)
	return array, " IN (" + db.Text("SELECT group_concat(quote(id)) FROM "+ids) + ")"
}

func (c *nearestCall) choosePrototypes(db *sqltest.DB, random *rand.Rand) {
	db.Run("DELETE FROM visitor")
	if random.IntN(3) > 0 {
		var isPrototype string
		c.prototype, isPrototype = someIDs(db, random, oneOf(random, 1, 1, 2, 6))
		db.Run("INSERT INTO visitor SELECT * FROM items WHERE " + idOfKey + isPrototype)
		c.conditions = append(c.conditions, "NOT id"+isPrototype)
		c.columns = []int{0, 1, 2, 4, 5}
		return
	}
	var members []string
	c.columns = random.Perm(len(itemColumns))[:1+random.IntN(4)]
	for _, at := range c.columns {
		given := oneOf(random, givenValues[at]...)
		members = append(members, fmt.Sprintf("%q: %s", itemColumns[at].name, given.member))
		db.Run("INSERT INTO visitor(" + itemColumns[at].name + ") VALUES " + given.rows)
	}
	c.prototype = "{" + strings.Join(members, ", ") + "}"
}

func (c *nearestCall) chooseOptions(db *sqltest.DB, random *rand.Rand) {
	sometimes := func() bool { return random.IntN(3) == 0 }
	c.options = map[string]any{"table": "items_idx", "measure": anyMeasure(random)}
	if sometimes() {
		c.columns = random.Perm(len(itemColumns))[:1+random.IntN(len(itemColumns))]
		var names []string
		for _, at := range c.columns {
			names = append(names, itemColumns[at].name)
		}
		c.options["columns"] = names
	}
	if sometimes() {
		weights := map[string]int{}
		for _, at := range c.columns {
			weights[itemColumns[at].name] = oneOf(random, 0, 1, 2, 3, 65535)
		}
		c.options["weights"] = weights
	} else if c.options["measure"] == "matches" && random.IntN(2) == 0 {
		c.options["weights"] = "idf"
	}
	if sometimes() {
		ignored := oneOf(random, `0, "", "?"`, `"ANN", "ann", "x", 1, "a"`, `2.5, "2.50", 12`)
		c.options["ignore_values"] = json.RawMessage("[" + ignored + "]")
		c.ignored = strings.ReplaceAll(ignored, `"`, "'")
	}
	if sometimes() {
		array, isExcluded := someIDs(db, random, 5)
		c.options["exclude"] = json.RawMessage(array)
		c.conditions = append(c.conditions, "NOT id"+isExcluded)
	}
	if sometimes() {
		c.options["min_matches"] = random.IntN(4)
		c.conditions = append(c.conditions, fmt.Sprint("m >= ", c.options["min_matches"]))
	}
	if sometimes() {
		c.options["min_score"] = oneOf(random, -1, 0.25, 0.5, 1, 2)
		c.conditions = append(c.conditions, fmt.Sprint("score >= ", c.options["min_score"]))
	}
	if sometimes() {
		// The index answers the first two, and the others are tried on rows.
		filter := []string{"name <> 'ann'", "padded NOTNULL", "size < 2", "serial % 5 = 0"}
		random.Shuffle(len(filter), func(i, j int) { filter[i], filter[j] = filter[j], filter[i] })
		filter = filter[:random.IntN(3)]
		c.options["filter"] = filter
		for _, condition := range filter {
			c.conditions = append(c.conditions, "id IN (SELECT "+idOfKey+" FROM items WHERE "+condition+")")
		}
	}
}

// criteriaOf lists the distinct criteria in one column, as (id, term).
func (c *nearestCall) criteriaOf(table string, column int) string {
	terms := strings.ReplaceAll(itemColumns[column].terms, "items", table)
	kept := "term NOT IN (" + c.ignored + ")"
	if itemColumns[column].name == "title" {
		terms, kept = terms+" AND title NOT IN ("+c.ignored+")", "1"
	}
	return "(SELECT DISTINCT " + idOfKey + " id, term FROM (" + terms + ") WHERE term NOTNULL AND " + kept + ")"
}

// oracle gives the id, score and matches of every row that may be given, in no order.
func (c *nearestCall) oracle() string {
	var wanted, owned []string
	for _, at := range c.columns {
		ofRows := "(SELECT * FROM " + c.criteriaOf("items", at) + " WHERE id NOTNULL)"
		ofPrototypes := "(SELECT DISTINCT term FROM " + c.criteriaOf("visitor", at) + ")"
		weight := "1"
		switch weights := c.options["weights"].(type) {
		case map[string]int:
			weight = fmt.Sprint(weights[itemColumns[at].name])
		case string:
			weight = `(SELECT count(*) FROM json_each('[1,2,4,8,16,32,64,128]') WHERE
				value * max(1, (SELECT count(*) FROM ` + ofRows + ` x WHERE +x.term = +p.term)) <= (SELECT count(*) FROM keys))`
		}
		wanted = append(wanted, "SELECT "+weight+" weight FROM "+ofPrototypes+" p")
		owned = append(owned, "SELECT id, "+weight+" weight, +term IN (SELECT +term FROM "+ofPrototypes+") shared FROM "+ofRows+" p")
	}
	return `WITH keys AS (SELECT ` + idOfKey + ` id, min(id) key FROM items WHERE id NOTNULL GROUP BY 1),
		totals AS (SELECT id, total(weight * shared) m, total(weight) b, (SELECT total(weight) FROM (` + strings.Join(wanted, " UNION ALL ") + `)) a
			FROM (` + strings.Join(owned, " UNION ALL ") + `) GROUP BY id HAVING m > 0),
		scored AS (SELECT id, m, ` + formulas[c.options["measure"].(string)] + ` score FROM totals)
		SELECT key, typeof(key), score, CAST(m AS INTEGER) FROM scored JOIN keys USING (id) WHERE ` + strings.Join(append(c.conditions, "1"), " AND ")
}

// checkNearest returns whether the call gave any rows.
func checkNearest(t *testing.T, db *sqltest.DB, random *rand.Rand) bool {
	t.Helper()
	c := nearestCall{k: oneOf(random, 1, 2, 5, 10, 1000)}
	c.choosePrototypes(db, random)
	c.chooseOptions(db, random)
	want := db.Text(c.oracle()+" ORDER BY score DESC, key LIMIT ?", c.k)
	check := func() {
		t.Helper()
		db.Want(want, "SELECT id, typeof(id), score, matches FROM nearest(?, ?, ?)", c.prototype, c.k, asJSON(t, c.options))
	}
	// With "auto", the first call mostly counts bitmaps and the next ones use matrices.
	for _, c.options["algorithm"] = range []string{"auto", "scancount"} {
		onEveryKernel(t, random, check)
	}
	c.options["algorithm"] = "scan"
	check()
	return want != ""
}

func TestNearestAgreesWithPlainSQL(t *testing.T) {
	random := rand.New(rand.NewPCG(14, 1))
	integers := func(serial int64) any { return oneOf[any](random, nil, serial%13, fmt.Sprint(serial%13), serial) }
	anyKeys := func(serial int64) any {
		return oneOf(random, integers(serial), any(fmt.Sprint("k", serial%5)), "K1", "007", "é", "ｚ", "😀", any([]byte{byte(serial % 3)}))
	}
	for _, layout := range []struct {
		name, encoding, idType, suffix, key string
		segmentRows                         int64
		id                                  func(int64) any
	}{
		{"rowid", "UTF-8", "", "", "", 1 << 16, func(serial int64) any { return serial }},
		{"rowid in small segments", "UTF-8", "", "", "", 7, func(serial int64) any { return serial }},
		{"integer key", "UTF-8", "INTEGER", "", ", key=id", 5, integers},
		{"text key without rowid", "UTF-8", "TEXT", "WITHOUT ROWID", ", key=id", 1 << 16, anyKeys},
		{"any key", "UTF-8", "", "", ", key=id", 4, anyKeys},
		{"UTF-16", "UTF-16", "", "", ", key=id", 9, anyKeys},
	} {
		t.Run(layout.name, func(t *testing.T) {
			sqltest.LimitSegments(t, layout.segmentRows)
			db := withSqrt(sqltest.Memory(t, "PRAGMA encoding = '"+layout.encoding+"'", fmt.Sprintf(itemsTable, layout.idType, layout.suffix),
				strings.Replace(fmt.Sprintf(itemsTable, layout.idType, ""), "items", "visitor", 1)))
			addItems(db, random, 50, layout.id)
			// size is left out, to be scanned.
			db.Run("CREATE VIRTUAL TABLE items_idx USING bitmap_index(items, mixed, name, padded, tags SET, genres SET('|'), title QGRAM(2)" +
				layout.key + ")")
			const rounds, staleFrom = 60, 54
			answered := 0
			for round := range rounds {
				if checkNearest(t, db, random) {
					answered++
				}
				addItems(db, random, random.IntN(3), layout.id)
				switch {
				case round == staleFrom:
					db.Want("ok", "SELECT state FROM bitmap_index_status")
					db.Run("DROP TRIGGER " + db.Text("SELECT min(name) FROM sqlite_schema WHERE type = 'trigger'"))
					db.Want("1", "SELECT state LIKE 'stale%' FROM bitmap_index_status")
				case round%12 == 4:
					db.Run("DELETE FROM items WHERE serial % 9 = ?", random.IntN(9))
				case round%12 == 8:
					db.Run("UPDATE items SET tags = '[1]', genres = NULL, title = 'ab' WHERE serial % 9 = ?", random.IntN(9))
				case round%12 == 11 && round < staleFrom:
					db.Run("INSERT INTO items_idx(items_idx) VALUES ('optimize')")
				}
			}
			if answered < rounds/2 {
				t.Errorf("only %d of %d calls gave rows", answered, rounds)
			}
		})
	}
}
