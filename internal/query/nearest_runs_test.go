package query_test

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"strconv"
	"testing"
	"time"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

const (
	likesTable = "CREATE TABLE likes(user INTEGER, item INTEGER, shop TEXT); CREATE INDEX by_user ON likes(user)"
	likesIndex = "CREATE VIRTUAL TABLE likes_idx USING bitmap_index(likes, item, shop, key=user)"
	likesUsers = 700
)

// addLikes gives some users more likes. A few items are liked by most users, and a few users like hundreds.
func addLikes(t *testing.T, db *sqltest.DB, random *rand.Rand, users []int) {
	var likes [][2]int
	for _, user := range users {
		for range oneOf(random, 1, 2, 3, 5, 8, 12, 20, 30, 1+user%7/6*300) {
			likes = append(likes, [2]int{user, random.IntN(oneOf(random, 4, 30, 30, 2000))})
		}
	}
	db.Run("INSERT INTO likes SELECT value ->> 0, value ->> 1, 's' || ((value ->> 0) * (value ->> 1) % 5) FROM json_each(?)", asJSON(t, likes))
}

// likesOracle is nearest on likes in plain SQL. It leaves out the prototypes, and the users that fail a condition.
func likesOracle(prototypes, measure string, itemWeight, shopWeight, k int, condition string) string {
	return fmt.Sprintf(`WITH criteria AS (SELECT user, item term, %d weight FROM likes UNION SELECT user, shop, %d FROM likes),
		wanted AS MATERIALIZED (SELECT DISTINCT term, weight FROM criteria WHERE user IN (%s)),
		totals AS (SELECT user, total(weight * (term IN (SELECT term FROM wanted))) m, total(weight) b, (SELECT total(weight) FROM wanted) a
			FROM criteria WHERE user NOT IN (%[3]s) GROUP BY user)
		SELECT user, %s score, CAST(m AS INTEGER) FROM totals WHERE m > 0 AND user IN (SELECT user FROM likes WHERE %s)
		ORDER BY score DESC, user LIMIT %d`, itemWeight, shopWeight, prototypes, formulas[measure], condition, k)
}

func cacheUsed(t *testing.T, db *sqltest.DB) int {
	t.Helper()
	bytes, err := strconv.Atoi(db.Text("SELECT quorum_config('cache_used')"))
	if err != nil {
		t.Fatal(err)
	}
	return bytes
}

// runNearest makes enough calls that the next ones go through matrices.
func runNearest(db *sqltest.DB, options string) {
	db.Text("SELECT count(*) FROM (SELECT DISTINCT user FROM likes LIMIT 200), nearest(user, 1, ?)", options)
}

// The weights make counters of each width, and the named algorithm keeps to the bitmaps.
func TestARunOfNearestAgreesWithPlainSQL(t *testing.T) {
	random := rand.New(rand.NewPCG(14, 2))
	for _, segmentRows := range []int64{1 << 16, 300} {
		sqltest.LimitSegments(t, segmentRows)
		db := withSqrt(sqltest.Memory(t, likesTable))
		addLikes(t, db, random, random.Perm(likesUsers))
		db.Run(likesIndex)
		for _, weights := range [][2]int{{1, 0}, {2, 3}, {65535, 100}} {
			options := map[string]any{"weights": map[string]int{"item": weights[0], "shop": weights[1]}}
			runNearest(db, asJSON(t, options))
			for round := range 14 {
				prototypes := fmt.Sprint(oneOf(random, random.IntN(likesUsers), random.IntN(likesUsers/7)*7+6))
				if random.IntN(4) == 0 {
					prototypes += fmt.Sprint(", ", random.IntN(likesUsers))
				}
				measure, k := anyMeasure(random), oneOf(random, 1, 10, 10, 100)
				filter := oneOf(random, "item NOTNULL", "item NOTNULL", "item = 7", "item > 1990", "item + user = 300")
				options["measure"], options["filter"] = measure, filter
				want := db.Text(likesOracle(prototypes, measure, weights[0], weights[1], k, filter))
				for _, options["algorithm"] = range []string{"scancount", "auto"} {
					onEveryKernel(t, random, func() { db.Want(want, "SELECT * FROM nearest(?, ?, ?)", "["+prototypes+"]", k, asJSON(t, options)) })
				}
				addLikes(t, db, random, random.Perm(likesUsers + 20)[:3])
				db.Run("DELETE FROM likes WHERE user = ?", random.IntN(likesUsers))
				if round == 9 {
					db.Run("INSERT INTO likes_idx(likes_idx) VALUES ('optimize')")
				}
			}
		}
	}
}

func TestOnlyARunOfNearestBuildsMatrices(t *testing.T) {
	random := rand.New(rand.NewPCG(14, 3))
	db := withSqrt(sqltest.Memory(t, likesTable))
	addLikes(t, db, random, random.Perm(likesUsers))
	db.Run(likesIndex)
	limit := db.Text("SELECT quorum_config('cache_bytes')")
	defer db.Run("SELECT quorum_config('cache_bytes', " + limit + ")")
	want := db.Text(likesOracle("6", "cosine", 1, 1, 10, "1"))

	db.Run("SELECT quorum_config('cache_bytes', 50000)")
	runNearest(db, "likes")
	db.Want(want, "SELECT * FROM nearest(6, 10)")

	// Other weights have matrices of their own, and the same bitmaps.
	db.Run("SELECT quorum_config('cache_bytes', " + limit + ")")
	const options = `{"weights": {"shop": 2}}`
	runNearest(db, `{"weights": {"shop": 2}, "algorithm": "scancount"}`)
	before := cacheUsed(t, db)
	db.Text("SELECT * FROM nearest(6, 10, ?)", options)
	const leastMatrixBytes = 50_000
	if grown := cacheUsed(t, db) - before; grown > leastMatrixBytes {
		t.Errorf("one call added %d bytes to the cache", grown)
	}
	runNearest(db, options)
	if grown := cacheUsed(t, db) - before; grown < leastMatrixBytes {
		t.Errorf("a run of calls added only %d bytes to the cache", grown)
	}
}

func TestMatricesOfReplacedSegmentsLeaveTheCache(t *testing.T) {
	random := rand.New(rand.NewPCG(14, 4))
	db := sqltest.Memory(t, likesTable)
	addLikes(t, db, random, random.Perm(likesUsers))
	db.Run(likesIndex + "; INSERT INTO likes SELECT DISTINCT 0, item, shop FROM likes LIMIT 500")
	runNearest(db, "likes")
	before := cacheUsed(t, db)
	// Each matrix of user 0 alone takes over 20 kB.
	const writes, mostGrowth = 100, 1 << 20
	for item := range writes {
		db.Run("INSERT INTO likes VALUES (0, ?, NULL)", item)
		db.Text("SELECT * FROM nearest(0, 1)")
	}
	for tries := 0; cacheUsed(t, db) > before+mostGrowth; tries++ {
		if tries == 200 {
			t.Fatalf("the cache grew from %d to %d bytes", before, cacheUsed(t, db))
		}
		runtime.GC()
		time.Sleep(10 * time.Millisecond) // Cleanups run on a goroutine of their own.
	}
}
