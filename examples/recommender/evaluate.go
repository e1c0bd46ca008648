package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/jmoiron/sqlx"
)

// Each user who liked two movies or more has the latest of them hidden from both methods.
const holdOut = `
	CREATE TABLE held_out AS SELECT userId, movieId FROM (
		SELECT userId, movieId, count(*) OVER own AS liked,
			row_number() OVER (own ORDER BY timestamp DESC, movieId DESC) AS age
		FROM ratings WHERE rating >= 4 WINDOW own AS (PARTITION BY userId)
	) WHERE age = 1 AND liked >= 2;
	DELETE FROM ratings WHERE (userId, movieId) IN held_out;`

const rankByPopularity = `;
	CREATE TABLE popularity AS SELECT movieId, count(*) AS fans FROM likes GROUP BY movieId;
	CREATE INDEX popularity_order ON popularity(fans DESC, movieId)`

const mostPopular = `
	SELECT movieId FROM popularity WHERE movieId NOT IN (SELECT movieId FROM ratings WHERE userId = ?)
	ORDER BY fans DESC, movieId LIMIT 10`

// evaluate reports how often a user's hidden movie is among the ten recommended.
func evaluate(db *sqlx.DB, s settings) (string, error) {
	if _, err := db.Exec(holdOut + indexLikes + rankByPopularity); err != nil {
		return "", err
	}
	var hidden []struct{ User, Movie int64 }
	if err := db.Select(&hidden, "SELECT userId AS user, movieId AS movie FROM held_out"); err != nil {
		return "", err
	}
	if len(hidden) == 0 {
		return "", errors.New("nothing to evaluate: no user rated two movies 4 or higher")
	}
	var hits, popularHits int
	for _, h := range hidden {
		s.User = h.User
		movies, err := recommendations(db, s)
		if err != nil {
			return "", err
		}
		if slices.ContainsFunc(movies, func(m movie) bool { return m.ID == h.Movie }) {
			hits++
		}
		var popular []int64
		if err := db.Select(&popular, mostPopular, h.User); err != nil {
			return "", err
		}
		if slices.Contains(popular, h.Movie) {
			popularHits++
		}
	}
	line := func(method string, hits int) string {
		return fmt.Sprintf("%-14s %4.1f%% (%d of %d users)\n", method, 100*float64(hits)/float64(len(hidden)), hits, len(hidden))
	}
	return "hit rate at 10\n" + line("similar users", hits) + line("most popular", popularHits), nil
}
