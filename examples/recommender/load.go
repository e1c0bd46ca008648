package main

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"strings"

	"github.com/jmoiron/sqlx"

	"github.com/sqlite-quorum/sqlite-quorum/internal/csvfile"
)

const schema = `
	CREATE TABLE ratings(userId INTEGER, movieId INTEGER, rating REAL NOT NULL, timestamp INTEGER NOT NULL,
		PRIMARY KEY (userId, movieId)) STRICT, WITHOUT ROWID;
	CREATE TABLE movies(movieId INTEGER PRIMARY KEY, title TEXT) STRICT, WITHOUT ROWID`

// The files' tables, in the order of the arguments.
var tables = []table{
	{"ratings", []string{"userId", "movieId", "rating", "timestamp"}, map[string]csvfile.Type{"rating": csvfile.Real}},
	{"movies", []string{"movieId", "title"}, map[string]csvfile.Type{"title": csvfile.Text}},
}

type table struct {
	name    string
	columns []string
	types   map[string]csvfile.Type // of the columns that are not left to be guessed
}

func load(db *sqlx.DB, files []string) error {
	if len(files) > len(tables) {
		return errors.New("give the flags first, then ratings.csv and perhaps movies.csv")
	}
	tx, err := db.Beginx()
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }() // It does nothing after Commit.
	if _, err := tx.Exec(schema); err != nil {
		return err
	}
	if len(files) == 0 {
		if err := makeUpSample(tx); err != nil {
			return err
		}
	}
	for i, path := range files {
		if err := tables[i].importCSV(tx, path); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
	}
	return tx.Commit()
}

// importCSV finds the columns by the names in the header. A later row replaces an earlier one of the same key.
func (t table) importCSV(tx *sqlx.Tx, path string) (err error) {
	ctx := context.Background()
	file, err := csvfile.Open(ctx, path, csvfile.Options{Types: t.types})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	for _, warning := range file.Warnings {
		fmt.Fprintf(os.Stderr, "warning: %s: %v\n", path, warning)
	}
	replace := "REPLACE INTO " + t.name + " VALUES (?" + strings.Repeat(", ?", len(t.columns)-1) + ")"
	return file.ExecEach(ctx, tx, replace, t.columns...)
}

// makeUpSample gives each user one favourite genre, which they watch more and rate higher.
func makeUpSample(tx *sqlx.Tx) error {
	const users, movies, ratingsEach = 200, 300, 25
	genres := []string{"Comedy", "Drama", "Horror", "Musical", "Thriller", "Western"}
	for id := range movies {
		title := fmt.Sprintf("%s no. %d", genres[id%len(genres)], 1+id/len(genres))
		if _, err := tx.Exec("INSERT INTO movies VALUES (?, ?)", id, title); err != nil {
			return err
		}
	}
	random := rand.New(rand.NewPCG(1, 1))
	for n := range users * ratingsEach {
		user, id, rating := 1+n%users, random.IntN(1+random.IntN(movies)), 1+random.IntN(4)
		if random.IntN(2) == 0 {
			id, rating = id-id%len(genres)+user%len(genres), 4+random.IntN(2)
		}
		if _, err := tx.Exec("REPLACE INTO ratings VALUES (?, ?, ?, ?)", user, id, rating, n); err != nil {
			return err
		}
	}
	return nil
}
