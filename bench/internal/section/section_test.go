package section

import (
	"errors"
	"fmt"
	"math"
	"runtime"
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/cache"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/program"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/report"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
)

// inSection runs a test's body as a section, and returns its report.
func inSection(t *testing.T, body func(*Run)) *report.Report {
	t.Helper()
	if runtime.GOOS != "linux" {
		t.Skip("the benchmark needs Linux")
	}
	r, err := Start(Options{Cache: cache.Folder(t.TempDir())})
	if err != nil {
		t.Fatal(err)
	}
	return r.Measure(Section{Name: "test", measure: func(r *Run) error {
		body(r)
		return nil
	}})
}

func TestTheTableInMemoryAgreesWithPlainSQL(t *testing.T) {
	out := inSection(t, func(r *Run) {
		for _, keys := range keyKinds {
			wishes := workload.Wishes{Rows: 3000, Keys: keys}
			table, random := wishes.Table(), workload.Random(1, "test")
			db := r.openWith("plain", noExtension, r.copyOf(r.plain(wishes.Schema())))
			if keys == workload.Dense {
				for row := range 1000 {
					r.once(db, program.SQL(table.Update(), table.Rewrite(row, random)...))
				}
			}
			searches := append(drawSearches(table, workload.DrawWishes, random, 10), drawSearches(table, workload.DrawSmallWishes, random, 10)...)
			for _, s := range append(searches, table.Like(7, 2)) {
				counts, filter := table.Counts(s), table.Keeping("area", 0.1)
				sum := workload.Sum(s.Expressions())
				found := fmt.Sprintf(" FROM wishes WHERE %s >= %d", sum, s.T)
				r.once(db,
					topTenByScan(table, s).Wanting(table.TopTen(counts, s.T)),
					countByScan("wishes", s.T, s.Expressions()).Wanting(counts.AtLeast(s.T)),
					program.SQL("SELECT id, "+sum+" AS matches"+found+" AND "+filter.SQL+bestTen).Wanting(table.TopTen(table.Filtered(counts, filter), s.T)),
					program.SQL("SELECT id, "+sum+found+" ORDER BY 2 DESC, rooms, rowid LIMIT 10").Wanting(table.TopTenBy(counts, s.T, "rooms")),
					program.SQL("SELECT area, count(*)"+found+" GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 5").Wanting(table.Facets(counts, s.T, "area", 5)))
			}
		}
	})
	if out.Err() != nil {
		t.Error(out.Err())
	}
}

func TestTheNearestAgreeWithPlainSQLAndTheCompiledLoop(t *testing.T) {
	const plain = `WITH sizes AS (SELECT user, count(*) AS size FROM likes GROUP BY user)
		SELECT theirs.user, count(*) * 1.0 / ((SELECT size FROM sizes WHERE user = ?1) + (SELECT size FROM sizes WHERE user = theirs.user) - count(*))
		FROM likes mine JOIN likes theirs USING (item) WHERE mine.user = ?1 AND theirs.user <> ?1 GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 10`
	out := inSection(t, func(r *Run) {
		likes := workload.Zipf(200, 100)
		db := r.openWith("plain", noExtension, r.plain(likes.Schema()))
		sets, postings := r.sideFiles(likes, likes.Users)
		loop := r.peer("C", program.Neighbours, sets, postings)
		for user := range 10 {
			_, jaccard := nearestQueries(likes.Users, "jaccard", []int{user})
			_, cosine := nearestQueries(likes.Users, "cosine", []int{user})
			r.once(db, program.SQL(strings.Join(strings.Fields(plain), " "), user).Wanting(jaccard[0].Want))
			r.once(loop, jaccard[0], cosine[0])
		}
	})
	if out.Err() != nil {
		t.Error(out.Err())
	}
}

func TestAFailureIsReportedAndSpoilsOnlyItsOwnFigure(t *testing.T) {
	out := inSection(t, func(r *Run) {
		db := r.openWith("db", noExtension, made{path: ":memory:"})
		right := []program.Query{program.SQL("SELECT 7").Wanting(7)}
		times := r.warm(
			db.Repeating([]program.Query{program.SQL("SELECT 6").Wanting(7)}),
			db.Repeating([]program.Query{program.SQL("SELECT * FROM missing")}),
			db.Advancing(right, 1),
			r.openWith("unmade", noExtension, made{err: errors.New("the disk is full")}).Repeating(right),
			r.openWith("unloaded", made{path: "/no/library.so"}, made{path: ":memory:"}).Repeating(right),
			db.Repeating(right))
		for i, took := range times {
			if math.IsNaN(float64(took)) != (i < len(times)-1) {
				t.Errorf("pass %d took %v", i, took)
			}
		}
	})
	for _, want := range []string{"wrong answer: got 6, want 7", "no such table: missing", "no new queries", "the disk is full", "/no/library.so"} {
		if !strings.Contains(fmt.Sprint(out.Err()), want) {
			t.Errorf("got %v, want an error with: %s", out.Err(), want)
		}
	}
}
