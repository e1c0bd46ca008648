package query_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

// keying is one way for the rows of a table to have ids.
type keying struct {
	name, declared string
	// keys are the literals for the column k, with %d for a small number. Without them, ids are rowids.
	keys []string
}

var keyings = []keying{
	{"rowids", "", nil},
	{"shared integers", "INTEGER", []string{"%d", "%d", "-%d", "%d << 40"}},
	{"texts", "TEXT COLLATE NOCASE", []string{"'k%d'", "'K%d'", "'é%d'", "'ｚ%d'", "'😀%d'", "'0%d'", "%d"}},
	{"any keys", "", []string{"%d", "'%d'", "'k%d'", "CAST('k%d' AS BLOB)", "nullif(%d, 3)"}},
}

// searchPage checks the options of a search page on the table mixed, which here also has a key, sets and a title.
// Its column ident is each row's id, and is only for the oracle.
type searchPage struct {
	generator
	keying
	t  *testing.T
	db *sqltest.DB
}

func newSearchPage(t *testing.T, seed int, k keying, encoding string) *searchPage {
	p := &searchPage{generator: newGenerator(seed), keying: k, t: t}
	p.db = sqltest.Memory(t, "PRAGMA encoding = '"+encoding+"'", "CREATE TABLE mixed("+strings.Join(mixedColumns, ", ")+
		", tags, genres, title, k "+k.declared+", ident)")
	key := ""
	if k.keys != nil {
		key = ", key=k"
	}
	p.write(130)
	indexed := mixedNames(func(definition string) bool { return definition != "plain" })
	p.db.Run("CREATE VIRTUAL TABLE idx USING bitmap_index(mixed, " + indexed + ", tags SET, genres SET('|'), title QGRAM(2)" + key + ")")
	return p
}

// write adds and replaces so many rows, and deletes a few.
func (p *searchPage) write(rows int) {
	p.insert(p.db, rows)
	for rowid := range strings.FieldsSeq(p.db.Text("SELECT rowid FROM mixed WHERE ident ISNULL")) {
		key := rowid
		if p.keys != nil {
			key = fmt.Sprintf(p.pick(p.keys...), p.IntN(25))
		}
		p.db.Run("UPDATE mixed SET k = "+key+", tags = ?, genres = ?, title = ? WHERE rowid = "+rowid,
			oneOf[any](p.Rand, nil, "", "[]", `[1, "a"]`, `[1.0, 1, null]`, `["A", "ｚ", 0]`, `["0", "😀", 2.5]`),
			oneOf[any](p.Rand, nil, "", "a|b", " b ||c", "A|a|a", 0),
			oneOf[any](p.Rand, nil, "", "harbor", "harbour", "Arbor", "barber", "labor", "hard", "ha"))
	}
	p.db.Run(`UPDATE mixed SET ident = iif(typeof(k) = 'text' AND CAST(CAST(k AS INTEGER) AS TEXT) = k, CAST(k AS INTEGER), k)
		WHERE ident ISNULL`)
	p.db.Run("DELETE FROM mixed WHERE rowid % 29 = ?", p.IntN(29))
}

func (p *searchPage) json(v any) string {
	text, err := json.Marshal(v)
	if err != nil {
		p.t.Fatal(err)
	}
	return string(text)
}

// metByID is SQL for whether any row of a group meets a condition.
func metByID(condition string) string { return "max(CASE WHEN " + condition + " THEN 1 ELSE 0 END)" }

// condition returns one that the index may or may not answer. Most keep a fair share of the rows.
func (p *searchPage) condition() string {
	switch p.IntN(6) {
	case 0:
		return p.pick("has(tags, 1)", "NOT has(tags, 'A')", "has(genres, 'b', '|')", "has(genres, 'a', '|') OR i > 1")
	case 1:
		return p.pick("plain > 1", "rowid % 3 != 0", "i != r", "length(title) > 4", "rowid % 11 = 0")
	case 2:
		return p.column() + p.pick(" > 1", " < 'a'", " IS NOT 1", " NOTNULL")
	}
	return p.predicate(p.column(), 1)
}

// options returns random ones, and SQL for whether the group of an id passes their filter.
func (p *searchPage) options() (options map[string]any, passes string) {
	options = map[string]any{"table": "idx", "algorithm": p.pick("auto", "auto", "auto", "auto", "scan", "scancount")}
	elements, passes := []any{}, "1"
	for range oneOf(p.Rand, 0, 1, 1, 1, 2, 3) {
		condition := p.condition()
		element := oneOf[any](p.Rand, condition, map[string]any{"where": condition})
		if p.IntN(6) == 0 {
			condition, element = "tn >= 'A'", map[string]any{"column": "tn", "op": ">=", "value": "A"}
		}
		elements, passes = append(elements, element), passes+" AND "+metByID(condition)
	}
	options["filter"] = elements
	if len(elements) == 1 {
		options["filter"] = oneOf(p.Rand, any(elements), elements[0])
	}
	return options, passes
}

// predicates returns a weighted list, SQL for the count of the group of an id, and the sum of the weights.
func (p *searchPage) predicates() (list, count string, total int) {
	elements, count := []any{}, "0"
	for range p.IntN(9) {
		condition, weight := p.condition(), oneOf(p.Rand, 1, 1, 1, 1, 0, 2, 5)
		elements = append(elements, map[string]any{"where": condition, "weight": weight})
		count, total = fmt.Sprint(count, " + ", weight, " * ", metByID(condition)), total+weight
	}
	return p.json(elements), count, total
}

// score fills the table scored with the ids that pass a filter, each with its key and its score n.
func (p *searchPage) score(score, passes string) {
	p.db.Run(`DROP TABLE IF EXISTS temp.scored; CREATE TEMP TABLE scored AS SELECT ident, min(+k COLLATE BINARY) AS stored, ` +
		score + " AS n FROM mixed NOT INDEXED WHERE ident NOTNULL GROUP BY ident HAVING " + passes)
}

// withTop may add the option top. It returns the options, and the rows of scored that a call with them gives.
func (p *searchPage) withTop(options map[string]any, meaning, bestFirst string) (text, rows string) {
	options, rows = maps.Clone(options), "scored WHERE "+meaning
	if top := oneOf(p.Rand, 0, 0, 1, 2, 7, 30, 5000); top > 0 {
		options["top"] = top
		rows += fmt.Sprintf(" AND n IN (SELECT n FROM %s ORDER BY n %s LIMIT %d)", rows, bestFirst, top)
	}
	return p.json(options), rows
}

// checkRowSet reads a row set under each plan.
func (p *searchPage) checkRowSet(rows, rowSet, score, bestFirst string, args ...any) {
	p.t.Helper()
	scored := "SELECT quorum_key, " + score + " FROM " + rowSet
	p.db.WantSame("SELECT stored FROM "+rows+" ORDER BY ident", "SELECT quorum_key FROM "+rowSet, args...)
	p.db.WantSame("SELECT stored, n FROM "+rows+" ORDER BY ident", scored, args...)
	p.db.WantSame("SELECT stored, n FROM "+rows+" ORDER BY n "+bestFirst+", ident", scored+" ORDER BY "+score+" "+bestFirst, args...)
	const some = "(SELECT DISTINCT +k COLLATE BINARY AS wanted FROM mixed WHERE rowid % 4 = 0) CROSS JOIN "
	p.db.WantSame("SELECT stored, n FROM "+some+rows+" AND stored = wanted ORDER BY wanted",
		"SELECT quorum_key, "+score+" FROM "+some+rowSet+" WHERE quorum_key = wanted ORDER BY wanted", args...)
}

func (p *searchPage) checkSymmetric() {
	list, count, total := p.predicates()
	options, passes := p.options()
	p.score(count, passes)
	meanings := conditions(p.generator, total)
	meanings["best_match("] = "n > 0 AND n = (SELECT max(n) FROM scored)"
	for _, start := range slices.Sorted(maps.Keys(meanings)) {
		text, rows := p.withTop(options, meanings[start], "DESC")
		p.checkRowSet(rows, call(start, "?", "?"), "matches", "DESC", list, text)
	}
	t, text := p.IntN(4), p.json(options)
	p.db.WantSame(fmt.Sprint("SELECT count(*) FROM scored WHERE n >= ", t), "SELECT threshold_count(?, ?, ?)", t, list, text)
	p.db.WantSame("SELECT n, count(*) FROM scored GROUP BY n", "SELECT matches, row_count FROM match_histogram(?, ?)", list, text)
	if p.keys == nil || p.declared == "INTEGER" {
		const ids = "SELECT coalesce(bitmap_agg(ident), bitmap_from_json('[]')) FROM scored WHERE "
		p.db.WantSame(fmt.Sprint(ids+"n >= ", t), "SELECT threshold_bitmap(?, ?, ?)", t, list, text)
		p.db.WantSame(ids+"n IN (0, 2)", "SELECT symmetric_bitmap('[0, 2]', ?, ?)", list, text)
	}
	p.checkFacets(list, options)
	p.checkFacets(list, options)
}

// valuesOf is SQL for the values v of a column, or its elements, each with the id of its row.
func valuesOf(column string) string {
	switch column {
	case "tags":
		return "SELECT ident, +value AS v FROM mixed, json_each(nullif(tags, '')) WHERE value NOTNULL"
	case "genres":
		return `SELECT ident, trim(value) AS v FROM mixed, json_each('["' || replace(genres, '|', '","') || '"]') WHERE v != ''`
	}
	return "SELECT ident, " + column + " AS v FROM mixed"
}

func (p *searchPage) checkFacets(list string, options map[string]any) {
	options = maps.Clone(options)
	columns := strings.Split(mixedNames(func(definition string) bool { return definition != "plain" })+", tags, genres", ", ")
	if p.IntN(4) > 0 {
		columns = append(columns, "plain", "title")
		p.Shuffle(len(columns), func(i, j int) { columns[i], columns[j] = columns[j], columns[i] })
		columns = columns[:1+p.IntN(4)]
		options["columns"] = columns
	}
	limit := oneOf(p.Rand, -1, -1, 1, 3, 1000)
	if limit > 0 {
		options["limit"] = limit
	}
	t := p.IntN(4)
	text, rows := p.withTop(options, fmt.Sprint("n >= ", t), "DESC")
	var oracles []string
	for _, column := range columns {
		// Of equal values, an integer stands for a real, and else the one with the least bytes: min picks the row.
		oracles = append(oracles, fmt.Sprintf(`SELECT '%s', +shown, ids FROM (
			SELECT +v AS shown, count(DISTINCT ident) AS ids, min((typeof(v) = 'real') || hex(v)) FROM (%s)
			WHERE ident IN (SELECT ident FROM %s) GROUP BY v ORDER BY ids DESC, v LIMIT %d)`, column, valuesOf(column), rows, limit))
	}
	p.db.WantSame(strings.Join(oracles, " UNION ALL "), "SELECT * FROM match_facets(?, ?, ?)", t, list, text)
}

// checkSimilar also finds that a filter changes neither the prototype nor idf.
func (p *searchPage) checkSimilar() {
	prototype := fmt.Sprintf("(SELECT ident FROM mixed WHERE typeof(ident) = 'integer' ORDER BY rowid %% %d, rowid LIMIT 1)", 2+p.IntN(50))
	idf := p.IntN(2) == 0
	var shared []string
	for _, column := range []string{"tn", "u", "plain", "genres"} {
		holders := "(SELECT count(DISTINCT ident) FROM (" + valuesOf(column) + ") h WHERE h.v = c.v)"
		weight := "1"
		if idf {
			weight = "(SELECT count(*) FROM json_each('[1,2,4,8,16,32,64,128,256]') WHERE value * " + holders +
				" <= (SELECT count(DISTINCT ident) FROM mixed))"
		}
		shared = append(shared, fmt.Sprintf(`SELECT ident, weight FROM (SELECT DISTINCT ident, v FROM (%[1]s)) JOIN
			(SELECT v, %[2]s AS weight FROM (SELECT DISTINCT v FROM (%[1]s) WHERE ident = %[3]s) c LIMIT -1) USING (v)`,
			valuesOf(column), weight, prototype))
	}
	p.db.Run("DROP TABLE IF EXISTS temp.shared; CREATE TEMP TABLE shared AS " + strings.Join(shared, " UNION ALL "))
	options, passes := p.options()
	options["columns"] = []string{"tn", "u", "plain", "genres"}
	if idf {
		options["weights"] = "idf"
	}
	if p.IntN(2) == 0 {
		// Without the column that the index lacks, nothing is scanned.
		p.db.Run("DELETE FROM shared; INSERT INTO shared " + strings.Join(slices.Delete(shared, 2, 3), " UNION ALL "))
		options["columns"] = []string{"tn", "u", "genres"}
	}
	p.score("(SELECT coalesce(sum(weight), 0) FROM shared WHERE shared.ident = mixed.ident)", passes)
	t := p.IntN(3)
	text, rows := p.withTop(options, fmt.Sprint("EXISTS (SELECT 1 FROM shared) AND n >= ", t), "DESC")
	p.checkRowSet(rows, "similar("+prototype+", ?, ?)", "matches", "DESC", t, text)
}

func (p *searchPage) checkFuzzy() {
	column, word, edits := p.pick("title", "title", "t"), p.pick("harbor", "arbour", "ha", "a"), p.IntN(4)
	options, passes := p.options()
	p.score("min(fuzzy_distance("+column+", '"+word+"'))", passes)
	text, rows := p.withTop(options, fmt.Sprint("n <= ", edits), "ASC")
	p.checkRowSet(rows, "fuzzy(?, ?, ?, ?)", "distance", "ASC", column, word, edits, text)
}

func (p *searchPage) check(wantedAccess string) {
	p.db.Want(wantedAccess, `SELECT DISTINCT access FROM threshold_explain(1, 'i = 1', '{"table": "idx", "filter": "r > 0"}')`)
	for range 3 {
		p.checkSymmetric()
		p.checkSimilar()
		p.checkFuzzy()
		p.checkFuzzy()
	}
}

func TestFilterTopAndFacetsAgreeWithPlainSQL(t *testing.T) {
	for seed := range 2 * len(keyings) {
		k, encoding := keyings[seed%len(keyings)], []string{"UTF-8", "UTF-8", "UTF-16le", "UTF-8", "UTF-16be"}[seed%5]
		segmentRows := []int64{bitmapindex.MaxSegmentRows, 7, 20}[seed%3]
		t.Run(fmt.Sprint(k.name, " in ", encoding, " by ", segmentRows), func(t *testing.T) {
			sqltest.LimitSegments(t, segmentRows)
			p := newSearchPage(t, seed, k, encoding)
			if seed%2 == 0 {
				p.db.Run("CREATE INDEX by_key ON mixed(k)")
			}
			p.check("index")
			p.write(20)
			p.check("index")
			p.db.Run("SELECT quorum_optimize()")
			p.write(3)
			p.check("index")
			p.db.Run("DROP TRIGGER " + p.db.Text("SELECT quote(name) FROM sqlite_schema WHERE type = 'trigger' LIMIT 1"))
			p.write(10)
			p.check("scan")
		})
	}
}
