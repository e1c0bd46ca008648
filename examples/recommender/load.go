package main

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"slices"
	"strings"

	"github.com/jmoiron/sqlx"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const schema = `
	CREATE TABLE ratings(userId INTEGER, movieId INTEGER, rating REAL, timestamp INTEGER,
		PRIMARY KEY (userId, movieId)) STRICT, WITHOUT ROWID;
	CREATE TABLE movies(movieId INTEGER PRIMARY KEY, title TEXT) STRICT`

// The files' tables, in the order of the arguments.
var tables = []table{
	{"ratings", []string{"userId", "movieId", "rating", "timestamp"}},
	{"movies", []string{"movieId", "title"}},
}

type table struct {
	name    string
	columns []string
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
func (t table) importCSV(tx *sqlx.Tx, path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	reader := csv.NewReader(withoutByteOrderMark(file))
	header, err := reader.Read()
	if err != nil {
		return fmt.Errorf("reading the header: %w", err)
	}
	places := make([]int, len(t.columns))
	for i, column := range t.columns {
		places[i] = slices.IndexFunc(header, func(name string) bool { return strings.EqualFold(strings.TrimSpace(name), column) })
		if places[i] < 0 {
			return fmt.Errorf("no column %s: the first line must name %s", column, strings.Join(t.columns, ","))
		}
	}
	insert, err := tx.Prepare("REPLACE INTO " + t.name + " VALUES (?" + strings.Repeat(", ?", len(places)-1) + ")")
	if err != nil {
		return err
	}
	row := make([]any, len(places))
	for {
		record, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		for i, place := range places {
			row[i] = record[place]
		}
		if _, err := insert.Exec(row...); err != nil {
			line, _ := reader.FieldPos(0)
			return fmt.Errorf("line %d: %w", line, err)
		}
	}
}

// withoutByteOrderMark drops the mark with which spreadsheets start a file.
func withoutByteOrderMark(file io.Reader) io.Reader {
	return transform.NewReader(file, unicode.BOMOverride(transform.Nop))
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
