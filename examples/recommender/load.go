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
	CREATE TABLE ratings(user TEXT, item TEXT, rating REAL);
	CREATE TABLE titles(item TEXT PRIMARY KEY, title TEXT);
	CREATE TABLE seen(user TEXT, item TEXT, liked INTEGER, PRIMARY KEY (user, item)) WITHOUT ROWID`

const (
	insertRating = "INSERT INTO ratings VALUES (?, ?, ?)"
	// A file without ratings gives each row one that reaches any bound.
	insertLike       = "INSERT INTO ratings VALUES (?, ?, 1e999)"
	insertTitle      = "INSERT OR IGNORE INTO titles SELECT ?1, ?2 WHERE ?2 IS NOT NULL"
	deleteIncomplete = "DELETE FROM ratings WHERE user IS NULL OR item IS NULL OR rating IS NULL"
	// Of several rows for one user and item, such as a purchase and its return, the highest counts.
	fillSeen = "INSERT INTO seen SELECT user, item, max(rating) >= ? FROM ratings GROUP BY user, item"
)

// load fills the tables seen and titles.
func load(db *sqlx.DB, s settings, files []string) error {
	tx, err := db.Beginx()
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }() // It does nothing after Commit.
	if _, err := tx.Exec(schema); err != nil {
		return err
	}
	if len(files) == 0 {
		err = makeUpSample(tx)
	} else {
		err = readFiles(tx, s, files)
	}
	if err != nil {
		return err
	}
	if _, err := tx.Exec(fillSeen, s.like); err != nil {
		return err
	}
	return tx.Commit()
}

func readFiles(tx *sqlx.Tx, s settings, files []string) error {
	if len(files) > 2 || strings.HasPrefix(files[len(files)-1], "-") {
		return errors.New("give the flags first, then the file of ratings and perhaps that of titles")
	}
	columns := strings.Split(s.columns, ",")
	var err error
	switch len(columns) {
	case 2:
		err = readFile(tx, files[0], nil, insertLike, columns...)
	case 3:
		err = readFile(tx, files[0], map[string]csvfile.Type{columns[2]: csvfile.Real}, insertRating, columns...)
	default:
		err = fmt.Errorf("-columns names the user, the item and perhaps the rating, as in %s", defaults.columns)
	}
	if err != nil {
		return err
	}
	if err := dropIncomplete(tx, files[0]); err != nil || len(files) == 1 {
		return err
	}
	return readFile(tx, files[1], map[string]csvfile.Type{s.title: csvfile.Text}, insertTitle, columns[1], s.title)
}

// readFile runs a statement on the named columns of each row. The types of the other columns are guessed.
func readFile(tx *sqlx.Tx, path string, types map[string]csvfile.Type, statement string, columns ...string) error {
	ctx := context.Background()
	file, err := csvfile.Open(ctx, path, csvfile.Options{Types: types})
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	for _, warning := range file.Warnings {
		fmt.Fprintf(os.Stderr, "warning: %s: %v\n", path, warning)
	}
	err = errors.Join(file.ExecEach(ctx, tx, statement, columns...), file.Close())
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

// dropIncomplete leaves out rows such as a sale to an unknown customer, and says so.
func dropIncomplete(tx *sqlx.Tx, path string) error {
	result, err := tx.Exec(deleteIncomplete)
	if err != nil {
		return err
	}
	dropped, err := result.RowsAffected()
	if dropped > 0 {
		fmt.Fprintf(os.Stderr, "warning: %s: rows left out for an empty user, item or rating: %d\n", path, dropped)
	}
	return err
}

// makeUpSample gives each user one favourite genre, which they watch more and rate higher.
func makeUpSample(tx *sqlx.Tx) error {
	const users, movies, ratingsEach = 200, 300, 25
	genres := []string{"Comedy", "Drama", "Horror", "Musical", "Thriller", "Western"}
	for id := range movies {
		title := fmt.Sprintf("%s no. %d", genres[id%len(genres)], 1+id/len(genres))
		if _, err := tx.Exec(insertTitle, id, title); err != nil {
			return err
		}
	}
	random := rand.New(rand.NewPCG(1, 1))
	for n := range users * ratingsEach {
		user, id, rating := 1+n%users, random.IntN(1+random.IntN(movies)), 1+random.IntN(4)
		if random.IntN(2) == 0 {
			id, rating = id-id%len(genres)+user%len(genres), 4+random.IntN(2)
		}
		if _, err := tx.Exec(insertRating, user, id, rating); err != nil {
			return err
		}
	}
	return nil
}
