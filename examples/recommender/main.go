// Recommender suggests items to a user, or to a visitor with a basket, by two recipes that are built on nearest.
//
//	go run ./examples/recommender [-user 1 | -basket 1,50 | -evaluate] [ratings.csv [titles.csv]]
//
// The files have the columns of MovieLens, unless -columns and -title name others. Ids may be any text.
// Without files it makes up a sample. docs/recommender.md explains the SQL.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"

	"github.com/jmoiron/sqlx"

	"github.com/sqlite-quorum/sqlite-quorum/ext"
)

type settings struct {
	user, basket, recipe string
	columns, title       string
	like                 float64
	evaluate             bool
	seeds                int
}

var defaults = settings{user: "1", recipe: "users", columns: "userId,movieId,rating", title: "title", like: 4, seeds: 3}

func main() {
	s := defaults
	flag.StringVar(&s.user, "user", s.user, "the user to recommend for")
	flag.StringVar(&s.basket, "basket", s.basket, "recommend for a visitor who likes these `items`, separated by commas")
	flag.StringVar(&s.recipe, "recipe", s.recipe, "who votes: similar users, or similar items")
	flag.StringVar(&s.columns, "columns", s.columns, "the columns of user, item and rating; without a rating, every row is a like")
	flag.StringVar(&s.title, "title", s.title, "the second file's column of titles")
	flag.Float64Var(&s.like, "like", s.like, "the lowest rating that is a like")
	flag.BoolVar(&s.evaluate, "evaluate", s.evaluate, "hide a fifth of each user's likes, and report how well each recipe finds them")
	flag.IntVar(&s.seeds, "seeds", s.seeds, "how many times -evaluate draws the hidden likes")
	flag.Parse()
	if err := run(os.Stdout, s, flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "recommender:", err)
		os.Exit(1)
	}
}

func run(out io.Writer, s settings, files []string) (err error) {
	ext.Register()
	db, err := sqlx.Connect("sqlite3", ":memory:")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.Close()) }()
	db.SetMaxOpenConns(1) // Each connection to :memory: is a database of its own.

	if err := load(db, s, files); err != nil {
		return err
	}
	report := recommend
	if s.evaluate {
		report = evaluate
	}
	text, err := report(db, s)
	if err == nil {
		_, err = io.WriteString(out, text)
	}
	return err
}
