package main

import (
	"fmt"
	"strings"

	"github.com/jmoiron/sqlx"

	"github.com/sqlite-quorum/sqlite-quorum/ext"
)

// With key=userId there is one bitmap of users for each movie.
const indexLikes = `
	CREATE TABLE likes(userId INTEGER, movieId INTEGER, PRIMARY KEY (userId, movieId)) WITHOUT ROWID;
	INSERT INTO likes SELECT userId, movieId FROM ratings WHERE rating >= 4;
	CREATE VIRTUAL TABLE likes_idx USING bitmap_index(likes, movieId, key=userId)`

// Each neighbour votes for the movies they liked, with the weight of what they share with the user.
const topTen = `
	WITH neighbours AS (
		SELECT id, matches FROM similar(?1, 1, ?2) WHERE id <> ?1 ORDER BY matches DESC, id LIMIT ?3
	)
	SELECT movieId AS id, coalesce(title, 'movie ' || movieId) AS title, score
	FROM (
		SELECT movieId, sum(matches) AS score
		FROM neighbours JOIN likes ON userId = id
		WHERE movieId NOT IN (SELECT movieId FROM ratings WHERE userId = ?1)
		GROUP BY movieId ORDER BY score DESC, movieId LIMIT 10
	) LEFT JOIN movies USING (movieId)
	ORDER BY score DESC, movieId`

type movie struct {
	ID    int64
	Title string
	Score int64
}

func recommendations(db *sqlx.DB, s settings) (movies []movie, err error) {
	err = db.Select(&movies, topTen, s.User, ext.Options{Table: "likes_idx", IDF: s.IDF}, s.Neighbours)
	return movies, err
}

func recommend(db *sqlx.DB, s settings) (string, error) {
	if _, err := db.Exec(indexLikes); err != nil {
		return "", err
	}
	movies, err := recommendations(db, s)
	if err != nil {
		return "", err
	}
	if len(movies) == 0 {
		return "", fmt.Errorf("nothing to recommend: user %d shares no liked movie with a user who liked others", s.User)
	}
	var text strings.Builder
	fmt.Fprintf(&text, "score  for user %d\n", s.User)
	for _, m := range movies {
		fmt.Fprintf(&text, "%5d  %s\n", m.Score, m.Title)
	}
	return text.String(), nil
}
