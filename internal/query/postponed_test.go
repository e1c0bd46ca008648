package query_test

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

// The segments are many and large enough to have ranks, and the equalities rare enough to leave few candidates in each.
func TestTheBestRowsOfNewRangesEqualAScan(t *testing.T) {
	const rows = 20_000
	sqltest.LimitSegments(t, 2000)
	for name, key := range map[string]string{"rowids": "", "text keys": ", key=k"} {
		t.Run(name, func(t *testing.T) {
			random := rand.New(rand.NewPCG(7, uint64(len(key))))
			db := sqltest.Memory(t, fmt.Sprintf(`
				CREATE TABLE t(k TEXT UNIQUE, a, b, x, y, z TEXT COLLATE NOCASE);
				WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < %d)
				INSERT INTO t SELECT 'k' || (i * 7919 %% 100003), i * i %% 53, i * 31 %% 7, i * 48271 %% 65521,
					nullif(i * 16807 %% 4001, 5) / 4.0, char(65 + 32 * (i %% 2)) || (i * 69621 %% 9973) FROM n;
				CREATE VIRTUAL TABLE idx USING bitmap_index(t%s)`, rows, key))
			id := "t.rowid"
			if key != "" {
				id = "k"
			}
			for round := range 120 {
				if round >= 40 {
					db.Run("UPDATE t SET a = ?, x = ? WHERE rowid % 900 = ?", random.IntN(53), random.IntN(65521), random.IntN(900))
					db.Run("DELETE FROM t WHERE rowid = ?", random.IntN(rows))
				}
				if round%40 == 30 {
					db.Run("INSERT INTO idx(idx) VALUES ('optimize')")
				}
				checkNewRanges(db, random, id)
			}
		})
	}
}

func checkNewRanges(db *sqltest.DB, random *rand.Rand, id string) {
	from := random.IntN(50_000)
	conditions := []string{
		fmt.Sprint("a = ", random.IntN(8)*random.IntN(8)),
		fmt.Sprint("b = ", random.IntN(7)),
		fmt.Sprintf("x %sBETWEEN %d AND %d", []string{"", "NOT "}[random.IntN(2)], from, from+random.IntN(30_000)),
		fmt.Sprintf("y %s %v", []string{"<", "<=", ">", ">="}[random.IntN(4)], float64(random.IntN(4001))/4),
		fmt.Sprintf("z > 'a%d'", random.IntN(9973)),
	}
	var list []map[string]any
	var sum []string
	total, heaviest := 0, 1+2*random.IntN(2)
	for _, condition := range conditions {
		weight := 1 + random.IntN(heaviest)
		list = append(list, map[string]any{"where": condition, "weight": weight})
		sum = append(sum, fmt.Sprintf("%d * coalesce(%s, 0)", weight, condition))
		total += weight
	}
	predicates, _ := json.Marshal(list)
	bound := random.IntN(total + 1)
	function := [][2]string{{"threshold", ">="}, {"threshold", ">="}, {"at_most", "<="}, {"exactly", "="}}[random.IntN(4)]
	filter := []string{"1", "1", "b < 9", "a = 4", "a = b"}[random.IntN(5)]
	scan := fmt.Sprintf("WITH s AS MATERIALIZED (SELECT %s AS id, %s AS m FROM t WHERE %s AND m %s %d) ",
		id, strings.Join(sum, " + "), filter, function[1], bound)
	call := func(options string) string {
		return fmt.Sprintf(`%s(%d, '%s', '{"filter": "%s"%s}')`, function[0], bound, strings.ReplaceAll(string(predicates), "'", "''"), filter, options)
	}
	limit := []int{1, 10, 20, 21, 300}[random.IntN(5)]
	switch random.IntN(6) {
	case 0:
		db.WantSame(scan+"SELECT id, m FROM s ORDER BY id LIMIT 500", "SELECT id, matches FROM "+call("")+" ORDER BY id LIMIT 500")
	case 1:
		db.WantSame(scan+"SELECT id, m FROM s WHERE id = (SELECT max(id) FROM s)",
			scan+"SELECT id, matches FROM "+call("")+" WHERE id = (SELECT max(id) FROM s)")
	case 2:
		db.WantSame(scan+fmt.Sprintf("SELECT id, m FROM s WHERE m >= (SELECT min(m) FROM (SELECT m FROM s ORDER BY m DESC LIMIT %d)) ORDER BY id", limit),
			"SELECT id, matches FROM "+call(fmt.Sprint(`, "top": `, limit))+" ORDER BY id")
	default:
		db.WantSame(scan+fmt.Sprint("SELECT id, m FROM s ORDER BY m DESC, id LIMIT ", limit),
			"SELECT id, matches FROM "+call("")+fmt.Sprint(" ORDER BY matches DESC, id LIMIT ", limit))
	}
}
