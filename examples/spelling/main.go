// Spelling suggests the nearest words of a word list. It ignores case and accents.
//
//	go run ./examples/spelling [-words /usr/share/dict/words] [-edits 2] [word...]
//
// The list has one word a line. Without one it makes up a sample.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/jmoiron/sqlx"

	"github.com/sqlite-quorum/sqlite-quorum/ext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/textfile"
)

const (
	createWords = "CREATE TABLE words(word TEXT)"
	indexWords  = "CREATE VIRTUAL TABLE words_idx USING bitmap_index(words, word QGRAM(2, unaccent))"
	nearestFive = `
		SELECT word FROM fuzzy('word', ?, ?, ?) f JOIN words ON words.rowid = f.id
		ORDER BY f.distance, word LIMIT 5`
)

func main() {
	list := flag.String("words", "", "a file with one word a line")
	edits := flag.Uint("edits", 2, "the most letters to insert, delete, replace or swap with the next")
	flag.Parse()
	if err := run(os.Stdout, *list, *edits, flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "spelling:", err)
		os.Exit(1)
	}
}

func run(out io.Writer, list string, edits uint, typed []string) (err error) {
	words, err := readWords(list)
	if err != nil {
		return err
	}
	ext.Register()
	db, err := sqlx.Connect("sqlite3", ":memory:")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.Close()) }()
	db.SetMaxOpenConns(1) // Each connection to :memory: is a database of its own.
	if err := load(db, words); err != nil {
		return err
	}

	if len(typed) == 0 {
		typed = []string{"unreadible", "prepainteed", "rebildin"}
	}
	options := ext.Options{Transpositions: true, Unaccent: true}
	for _, word := range typed {
		var nearest []string
		if err := db.Select(&nearest, nearestFive, word, edits, options); err != nil {
			return err
		}
		if len(nearest) == 0 {
			nearest = []string{"(nothing near)"}
		}
		if _, err := fmt.Fprintf(out, "%s: %s\n", word, strings.Join(nearest, ", ")); err != nil {
			return err
		}
	}
	return nil
}

// load builds the index last, which is quicker than keeping it current row by row.
func load(db *sqlx.DB, words []string) error {
	tx, err := db.Begin()
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }() // It does nothing after Commit.
	if _, err := tx.Exec(createWords); err != nil {
		return err
	}
	insert, err := tx.Prepare("INSERT INTO words VALUES (?)")
	if err != nil {
		return err
	}
	for _, word := range words {
		if _, err := insert.Exec(word); err != nil {
			return err
		}
	}
	if _, err := tx.Exec(indexWords); err != nil {
		return err
	}
	return tx.Commit()
}

func readWords(path string) ([]string, error) {
	if path == "" {
		return madeUpWords(), nil
	}
	stored, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	text, guess, err := textfile.Decode(context.Background(), string(stored), textfile.Options{})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if guess != nil {
		fmt.Fprintf(os.Stderr, "warning: %s: %v\n", path, guess)
	}
	var words []string
	for line := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == '\n' || r == '\r' }) {
		if word := textfile.Compose(textfile.Trim(line)); word != "" {
			words = append(words, word)
		}
	}
	if len(words) == 0 {
		return nil, fmt.Errorf("%s holds no words", path)
	}
	slices.Sort(words)
	return slices.Compact(words), nil
}

func madeUpWords() (words []string) {
	for _, prefix := range []string{"", "re", "un", "pre", "over"} {
		for _, stem := range []string{"build", "count", "load", "paint", "print", "read", "sort", "test", "work"} {
			for _, suffix := range []string{"", "s", "ed", "er", "ing", "able"} {
				words = append(words, prefix+stem+suffix)
			}
		}
	}
	return words
}
