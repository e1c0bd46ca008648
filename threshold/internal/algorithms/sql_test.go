package algorithms_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

const (
	indexedTable = `
		CREATE TABLE t (id INTEGER PRIMARY KEY, a, b, c, d);
		WITH RECURSIVE n(i) AS (SELECT -700 UNION ALL SELECT i + 1 FROM n WHERE i < 700)
		INSERT INTO t SELECT i, abs(i) % 2, abs(i) % 3, i / 200, nullif(abs(i) % 50, 7) FROM n;
		CREATE VIRTUAL TABLE t_idx USING bitmap_index(t);
		UPDATE t SET b = 0 WHERE id BETWEEN 10 AND 20;`
	predicates = `'a = 1', 'b = 0', 'c >= 1', 'd = 3', 'a < b'`
	matches    = `((a = 1) + (b = 0) + (c >= 1) + (d IS 3) + (a < b))`
)

func option(name string) string { return fmt.Sprintf(`{"algorithm": %q}`, name) }

func TestOptionReachesEachAlgorithmFromSQL(t *testing.T) {
	db := sqltest.Memory(t, indexedTable)
	names := []string{"dsk(0.02)"}
	for _, a := range reportAlgorithms() {
		names = append(names, a.String())
	}
	for _, name := range names {
		options := option(strings.ToUpper(name))
		db.Want(name, "SELECT DISTINCT algorithm FROM threshold_explain(2, "+predicates+", ?)", options)
		for call, condition := range map[string]string{
			"threshold(3, ":       ">= 3",
			"at_most(1, ":         "<= 1",
			"exactly(2, ":         "= 2",
			"count_between(2, 3,": "BETWEEN 2 AND 3",
			"majority(":           ">= 3",
			"parity(":             "% 2",
			"symmetric('[0, 3]',": "IN (0, 3)",
			"best_match(":         "= (SELECT max(" + matches + ") FROM t)",
		} {
			db.WantSame("SELECT id, "+matches+" FROM t WHERE "+matches+condition+" ORDER BY id",
				"SELECT id, matches FROM "+call+predicates+", ?)", options)
		}
		db.WantSame("SELECT count(*) FROM t WHERE "+matches+" >= 2", "SELECT threshold_count(2, "+predicates+", ?)", options)
		db.WantSame("SELECT id FROM t WHERE (a = 1) + (b = 0) + (c = 0) + (d IS 3) >= 3 ORDER BY id", "SELECT id FROM similar(3, 3, ?)", options)
	}
}

// All algorithms give the same rows, so only a refusal proves that a function did not quietly use another.
func TestRefusalReachesSQL(t *testing.T) {
	db := sqltest.Memory(t, indexedTable)
	const heavy = `'[{"where": "a = 1", "weight": 65535}, {"where": "b = 0", "weight": 65534}, "c = 1"]'`
	for name, reason := range map[string]string{
		"looped": "it keeps a bitmap for each count",
		"srtckt": "a sorting network takes at most",
		"sopckt": "a sum of products has a term",
	} {
		want := name + ": the query is too large for this algorithm: " + reason
		for _, query := range []string{
			"SELECT id FROM threshold(70000, " + heavy + ", ?)",
			"SELECT id, matches FROM threshold(70000, " + heavy + ", ?) ORDER BY matches DESC",
			"SELECT threshold_count(70000, " + heavy + ", ?)",
			"SELECT threshold_bitmap(70000, " + heavy + ", ?)",
			`SELECT id FROM similar(3, 70000, json_patch(?, '{"weights": {"a": 65535, "b": 65534}}'))`,
		} {
			db.WantError(want, query, option(name))
		}
	}
	db.WantError(`no algorithm "quick": choose from`, "SELECT id FROM threshold(1, 'a = 1', ?)", option("quick"))
}
