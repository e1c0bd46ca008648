package query_test

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

// openMovieLens gives the self-join and similar the same covering B-trees.
func openMovieLens(t testing.TB) *sqltest.DB {
	t.Helper()
	db := sqltest.Memory(t, `CREATE TABLE ratings(userId INTEGER, movieId INTEGER, rating REAL);
		CREATE TABLE movies(movieId INTEGER PRIMARY KEY, title TEXT, genres TEXT)`)
	for _, table := range []string{"ratings", "movies"} {
		content, err := os.ReadFile(sqltest.SharedData(t, "movielens/"+table+".csv"))
		if err != nil {
			t.Fatal(err)
		}
		records, err := csv.NewReader(strings.NewReader(string(content))).ReadAll()
		if err != nil {
			t.Fatal(err)
		}
		rows, _ := json.Marshal(records[1:]) // Strings always marshal.
		db.Run("INSERT INTO "+table+" SELECT value ->> 0, value ->> 1, value ->> 2 FROM json_each(?)", string(rows))
	}
	db.Run(`CREATE INDEX by_user ON ratings(userId, movieId); CREATE INDEX by_movie ON ratings(movieId, userId); ANALYZE;
		CREATE VIRTUAL TABLE ratings_idx USING bitmap_index(ratings, movieId, key=userId);
		CREATE VIRTUAL TABLE movies_idx USING bitmap_index(movies, genres SET('|'), title QGRAM(3))`)
	return db
}

const (
	similarUsers = `SELECT id, matches FROM similar(?1, 1, 'ratings_idx') WHERE id <> ?1 ORDER BY matches DESC, id LIMIT 10`
	selfJoin     = `SELECT b.userId, count(*) FROM ratings a JOIN ratings b USING (movieId)
		WHERE a.userId = ?1 AND b.userId <> ?1 GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 10`
)

func TestMovieLensAgreesWithPlainSQL(t *testing.T) {
	db := openMovieLens(t)
	db.Run(`CREATE TABLE idf AS SELECT movieId, (SELECT count(*) FROM json_each('[1,2,4,8,16,32,64,128,256,512]')
			WHERE value * fans <= 610) weight FROM (SELECT movieId, count(*) fans FROM ratings GROUP BY 1);
		CREATE TABLE genre AS SELECT movieId, value name FROM movies, json_each('["' || replace(genres, '|', '","') || '"]')`)
	for user := 1; user <= 610; user += 29 {
		db.Want(db.Text(selfJoin, user), similarUsers, user)
		db.Want(db.Text(`SELECT b.userId, sum(weight) FROM ratings a JOIN idf USING (movieId) JOIN ratings b USING (movieId)
			WHERE a.userId = ? GROUP BY 1 HAVING sum(weight) >= 20`, user),
			`SELECT id, matches FROM similar(?, 20, '{"table": "ratings_idx", "weights": "idf"}')`, user)
		movie := db.Text("SELECT max(movieId) FROM ratings WHERE userId = ?", user)
		db.Want(db.Text(`SELECT movieId, count(*) FROM genre WHERE name IN (SELECT name FROM genre WHERE movieId = ?)
			GROUP BY 1 ORDER BY 2 DESC, 1`, movie), "SELECT id, matches FROM similar(?, 1, 'movies') ORDER BY matches DESC", movie)
		typed := db.Text("SELECT substr(title, 2) FROM movies WHERE movieId = ?", movie)
		db.Want(db.Text("SELECT movieId FROM movies WHERE fuzzy(title, ?, 5)", typed), "SELECT id FROM fuzzy('title', ?, 5)", typed)
	}
}

// race times, in turns, a prepared query on all its inputs and a slower one on every nth. It reports their means.
func race[T any](b *testing.B, db *sqltest.DB, quick, slow string, inputs []T, nth int) {
	b.Helper()
	timer := func(sql string) func(step int) float64 {
		statement, err := db.Prepare(sql)
		if err != nil {
			b.Fatal(err)
		}
		b.Cleanup(func() { _ = statement.Close() })
		return func(step int) float64 {
			start, queries := time.Now(), 0
			for i := 0; i < len(inputs); i, queries = i+step, queries+1 {
				rows, err := statement.Query(inputs[i])
				if err != nil {
					b.Fatal(err)
				}
				for rows.Next() {
					if err := rows.Scan(new(int64), new(int64)); err != nil {
						b.Fatal(err)
					}
				}
				if err := rows.Err(); err != nil {
					b.Fatal(err)
				}
			}
			return float64(time.Since(start).Nanoseconds()) / 1000 / float64(queries)
		}
	}
	timeQuick, timeSlow := timer(quick), timer(slow)
	cold := timeQuick(1)
	var plain, warm float64
	for b.Loop() {
		plain += timeSlow(nth)
		warm += timeQuick(1)
	}
	plain, warm = plain/float64(b.N), warm/float64(b.N)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(plain, "plain-µs")
	b.ReportMetric(cold, "first-µs")
	b.ReportMetric(warm, "index-µs")
	b.ReportMetric(plain/warm, "speedup")
}

func BenchmarkSimilarUsers(b *testing.B) {
	db := openMovieLens(b)
	var users []int64
	if err := db.Select(&users, "SELECT DISTINCT userId FROM ratings"); err != nil {
		b.Fatal(err)
	}
	b.Run(fmt.Sprint("users=", len(users)), func(b *testing.B) { race(b, db, similarUsers, selfJoin, users, 1) })
}
