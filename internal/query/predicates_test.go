package query_test

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

const onMixed = `'{"table": "mixed"}'`

func TestPredicatesMeanWhatWhereMeans(t *testing.T) {
	for seed, encoding := range []string{"UTF-8", "UTF-16le", "UTF-16be", "UTF-8"} {
		g := newGenerator(seed)
		db := g.mixedTable(t, encoding)
		indexed := 0
		const predicates = 1200
		for range predicates {
			predicate := g.predicate(g.column(), 3)
			db.WantSame("SELECT rowid FROM mixed NOT INDEXED WHERE CASE WHEN "+predicate+" THEN 1 END",
				"SELECT id FROM threshold(1, ?, "+onMixed+")", predicate)
			if db.Text("SELECT access FROM threshold_explain(1, ?, "+onMixed+")", predicate) == "index" {
				indexed++
			}
		}
		if indexed < predicates/2 {
			t.Errorf("%s: only %d of %d predicates came from the index", encoding, indexed, predicates)
		}
	}
}

func TestObjectsCompareLikeBoundParameters(t *testing.T) {
	g := newGenerator(1)
	db := g.mixedTable(t, "UTF-8")
	values := map[string]any{
		"null": nil, "true": 1, "1": 1, "1.0": 1.0, "1.5": 1.5, "9007199254740993": 9007199254740993,
		`"1"`: "1", `"1.0"`: "1.0", `"a"`: "a", `"a "`: "a ", `"a%"`: "a%", `"\u00c9"`: "É", `"a\u0000b"`: "a\x00b",
		`"it's"`: "it's", `"1) OR (1"`: "1) OR (1", `{"blob": "6100"}`: []byte("a\x00"),
	}
	for _, definition := range mixedColumns {
		column, _, _ := strings.Cut(definition, " ")
		for spelt, bound := range values {
			for _, op := range []string{"=", "!=", "<", "<=", ">", ">=", "is", "like", "in"} {
				condition, operand := column+" "+op+" ?", spelt
				if op == "in" {
					condition, operand = column+" IN (?, 2)", "["+spelt+", 2]"
				}
				db.Want(db.Text("SELECT rowid FROM mixed NOT INDEXED WHERE "+condition, bound), "SELECT id FROM threshold(1, ?)",
					fmt.Sprintf(`[{"column": %q, "op": %q, "value": %s}]`, column, op, operand))
			}
		}
	}
}

// randomCall returns a list of weighted predicates, a row's count in plain SQL, and the sum of the weights.
func randomCall(t *testing.T, g generator) (list, count string, total int, plain []string) {
	elements, terms := []any{}, []string{"0"}
	for range g.IntN(12) {
		predicate, weight := g.predicate(g.column(), 1), []int{1, 1, 1, 0, 2, 5, 65535}[g.IntN(7)]
		switch {
		case g.IntN(10) == 0:
			elements, predicate, weight = append(elements, nil), "NULL", 1
		case weight == 1:
			elements = append(elements, predicate)
		default:
			elements = append(elements, map[string]any{"where": predicate, "weight": weight})
		}
		terms, total = append(terms, fmt.Sprintf("CASE WHEN %s THEN %d ELSE 0 END", predicate, weight)), total+weight
		plain = append(plain, predicate)
	}
	text, err := json.Marshal(elements)
	if err != nil {
		t.Fatal(err)
	}
	return string(text), strings.Join(terms, " + "), total, plain
}

// conditions maps the start of each function's call to its meaning for a count n.
func conditions(g generator, total int) map[string]string {
	t, u := g.IntN(8)-1, g.IntN(total+2)
	return map[string]string{
		fmt.Sprintf("threshold(%d", t):               fmt.Sprint("n >= ", t),
		"threshold('30%'":                            fmt.Sprint("n * 100 >= 30 * ", total),
		fmt.Sprintf("at_most(%d", t):                 fmt.Sprint("n <= ", t),
		fmt.Sprintf("exactly('%d'", t):               fmt.Sprint("n = ", t),
		fmt.Sprintf("count_between(%d.0, %d", t, u):  fmt.Sprintf("n BETWEEN %d AND %d", t, u),
		fmt.Sprintf("symmetric('[%d, 3, %d]'", u, t): fmt.Sprintf("n IN (%d, 3, %d)", u, t),
		"majority(": fmt.Sprint("2 * n >= ", total),
		"parity(":   "n % 2 = 1",
	}
}

func call(start string, arguments ...string) string {
	if !strings.HasSuffix(start, "(") && len(arguments) > 0 {
		start += ", "
	}
	return start + strings.Join(arguments, ", ") + ")"
}

func TestEveryFunctionAgreesWithPlainSQL(t *testing.T) {
	g := newGenerator(2)
	db := g.mixedTable(t, "UTF-8")
	for range 60 {
		list, count, total, _ := randomCall(t, g)
		db.Run("DROP TABLE IF EXISTS temp.counted; CREATE TEMP TABLE counted AS SELECT rowid AS id, " + count + " AS n FROM mixed")
		options := `'{"table": "mixed", "algorithm": "` + g.pick("auto", "auto", "SCAN") + `"}'`
		meanings := conditions(g, total)
		meanings["best_match("] = "n > 0 AND n = (SELECT max(n) FROM counted)"
		for start, meaning := range meanings {
			from, oracle := " FROM "+call(start, "?", options), " FROM counted WHERE "+meaning
			db.WantSame("SELECT id"+oracle+" ORDER BY id", "SELECT id"+from, list)
			db.WantSame("SELECT id, n"+oracle+" ORDER BY id", "SELECT rowid, matches"+from, list)
			db.WantSame("SELECT id, n"+oracle+" ORDER BY n DESC, id", "SELECT id, matches"+from+" ORDER BY matches DESC", list)
			db.WantSame("SELECT id, n"+oracle+" AND id IN (0, 1, 2, 3, 17) ORDER BY id",
				"SELECT id, matches"+from+" WHERE id IN (0, 1, 2, 3, 17) ORDER BY id", list)
		}
		db.WantSame("SELECT count(*) FROM counted WHERE n >= 2", "SELECT threshold_count(2, ?, "+options+")", list)
		db.WantSame("SELECT bitmap_agg(id) FROM counted WHERE n >= 0", "SELECT threshold_bitmap(0, ?, "+options+")", list)
		db.WantSame("SELECT id FROM counted WHERE n IN (0, 2) ORDER BY id",
			"SELECT id FROM bitmap_each(symmetric_bitmap('[0, 2]', ?, "+options+"))", list)
		db.WantSame("SELECT n, count(*), bitmap_agg(id) FROM counted GROUP BY n", "SELECT * FROM match_histogram(?, "+options+")", list)
	}
}

func TestTwinsAgreeWithPlainSQL(t *testing.T) {
	g := newGenerator(3)
	db := g.mixedTable(t, "UTF-8")
	for range 60 {
		_, _, _, predicates := randomCall(t, g)
		arguments, count := []string{"iif(typeof(r) = 'text', NULL, r)"}, "(r AND typeof(r) != 'text') IS TRUE"
		for _, predicate := range predicates {
			arguments, count = append(arguments, "NOT NOT ("+predicate+")"), "(("+predicate+") IS TRUE) + ("+count+")"
		}
		for start, meaning := range conditions(g, len(arguments)) {
			db.WantSame("SELECT id FROM (SELECT rowid AS id, "+count+" AS n FROM mixed) WHERE "+meaning,
				"SELECT rowid FROM mixed WHERE "+call(start, arguments...))
		}
	}
	db.Want("NULL|NULL|NULL|1|0", "SELECT threshold(NULL, 1), count_between(0, NULL, 1), symmetric(NULL, 1), threshold(1, ' 2.5 '), threshold(1, '0')")
}

// The kernel is chosen when the process starts.
func TestEveryKernelAgreesWithPlainSQL(t *testing.T) {
	if wanted := os.Getenv("QUORUM_KERNEL"); wanted != "" {
		if got := sqltest.Memory(t).Text("SELECT quorum_config('kernel')"); got != wanted && got != "go" {
			t.Fatalf("the kernel is %s under QUORUM_KERNEL=%s", got, wanted)
		}
		return
	}
	lower := map[string][]string{"avx512": {"avx2", "go"}, "avx2": {"go"}}
	for _, kernel := range lower[sqltest.Memory(t).Text("SELECT quorum_config('kernel')")] {
		child := exec.CommandContext(t.Context(), os.Args[0], "-test.run", "^TestEvery|^TestDense")
		child.Env = append(os.Environ(), "QUORUM_KERNEL="+kernel)
		if output, err := child.CombinedOutput(); err != nil {
			t.Errorf("kernel %s: %v\n%s", kernel, err, output)
		}
	}
}

// Rows enough for bitsets, runs and several segments, which the table of mixed types is too small for.
func TestDenseColumnsAgreeWithPlainSQL(t *testing.T) {
	db := sqltest.Memory(t, `
		CREATE TABLE t(a, b, c, d);
		WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s WHERE i < 140000)
		INSERT INTO t SELECT i * 7919 % 10007 % 2, i * i % 11, i / 3000, i * 31 % 5003 FROM s;
		CREATE VIRTUAL TABLE idx USING bitmap_index(t);
		UPDATE t SET b = 4 WHERE rowid % 997 = 0;
		CREATE TEMP TABLE counted AS
		SELECT rowid AS id, (a = 1) + (b = 4) + (b < 5) + (c BETWEEN 10 AND 30) + (d = 7) + (d > 900) AS n FROM t`)
	const list = `["a = 1", "b = 4", "b < 5", "c BETWEEN 10 AND 30", "d = 7", "d > 900"]`
	for start, meaning := range conditions(newGenerator(5), 6) {
		db.WantSame("SELECT count(*), sum(id), sum(id * n) FROM counted WHERE "+meaning,
			"SELECT count(*), sum(id), sum(id * matches) FROM "+call(start, "?"), list)
	}
	db.WantSame("SELECT id, n FROM counted ORDER BY n DESC, id LIMIT 3000",
		"SELECT id, matches FROM threshold(1, ?) ORDER BY matches DESC, id LIMIT 3000", list)
}

// A long list reads each column once, and not value by value.
func TestLongListsAgreeWithPlainSQL(t *testing.T) {
	db := sqltest.Memory(t, `
		CREATE TABLE t(w TEXT COLLATE NOCASE, u, tags);
		WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s WHERE i < 70000)
		INSERT INTO t SELECT char(65 + i % 2 * 32) || (i % 2999), i % 2999 + iif(i % 3, 0, 0.0), json_array(i % 7, i % 2999) FROM s;
		CREATE VIRTUAL TABLE idx USING bitmap_index(t, w, u, tags SET);
		UPDATE t SET w = 'a2', u = 3100, tags = '[]' WHERE rowid % 1009 = 0;
		CREATE TEMP TABLE wanted(n INTEGER PRIMARY KEY);
		INSERT INTO wanted SELECT rowid * 2 FROM t WHERE rowid <= 1600`)
	list := db.Text(`SELECT json_group_array(printf(value, n)) FROM wanted, json_each('["w = ''A%d''", "u = %d", "has(tags, %d)"]')`)
	want := db.Text(`SELECT count(*), sum(id * n) FROM (SELECT rowid AS id, (CAST(substr(w, 2) AS INTEGER) IN wanted) + (u IN wanted) +
		(SELECT count(DISTINCT value) FROM json_each(tags) WHERE value IN wanted) AS n FROM t) WHERE n > 0`)
	// A small cache takes only some of the list's bitmaps.
	usual := db.Text("SELECT quorum_config('cache_bytes')")
	for _, bytes := range []string{"0", "500000", "500000", usual, usual} {
		db.Want(bytes, "SELECT quorum_config('cache_bytes', ? + 0)", bytes)
		db.Want(want, "SELECT count(*), sum(id * matches) FROM threshold(1, ?)", list)
	}
}

func FuzzPredicate(f *testing.F) {
	g := newGenerator(6)
	db := g.mixedTable(f, "UTF-8")
	for range 40 {
		f.Add(g.predicate(g.column(), 2))
	}
	for _, seed := range []string{
		"1) OR (1", "i = 1 -- note", `["i = 1", null, {"where": "t > 'a'", "weight": 3}]`, `{"algorithm": "scan"}`,
		`[{"column": "u", "op": "in", "value": [1, "a", {"blob": "00"}]}]`,
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, predicate string) {
		for _, unsteady := range []string{"rand", "zeroblob", "printf", "format", "time", "now", "current", "changes", "last_"} {
			if strings.Contains(strings.ToLower(predicate), unsteady) {
				t.Skip("its value changes, or may be huge")
			}
		}
		got, err := db.Try("SELECT id FROM threshold(1, ?, "+onMixed+")", predicate)
		if err != nil {
			if strings.Contains(err.Error(), "internal error") {
				t.Fatal(err)
			}
			return
		}
		oracle := "SELECT rowid FROM mixed NOT INDEXED WHERE CASE WHEN (" + predicate + "\n/**/) THEN 1 END"
		var args []any
		if json.Valid([]byte(predicate)) && strings.HasPrefix(strings.TrimSpace(predicate), "[") || strings.Contains(predicate, "idx") {
			oracle, args = `SELECT id FROM threshold(1, ?, '{"table": "idx", "algorithm": "scan"}')`, []any{predicate}
		}
		if want, err := db.Try(oracle, args...); err != nil || got != want {
			t.Fatalf("%q\n got: %s\nwant: %s, %v", predicate, got, want, err)
		}
	})
}
