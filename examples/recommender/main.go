// Recommender finds the users most like one user, and then the movies that they
// liked and this user has not rated.
//
//	go run ./examples/recommender [-user 1] [-evaluate] [ratings.csv [movies.csv]]
//
// The files have the columns of MovieLens. Without them it makes up a sample.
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

func main() {
	var s settings
	flag.Int64Var(&s.User, "user", 1, "the user to recommend for")
	flag.UintVar(&s.Neighbours, "neighbours", 50, "how many similar users vote")
	flag.BoolVar(&s.IDF, "idf", true, "weigh a shared movie by how rare it is")
	flag.BoolVar(&s.Evaluate, "evaluate", false, "report the hit rate on held-out ratings instead")
	flag.Parse()
	if err := run(os.Stdout, s, flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "recommender:", err)
		os.Exit(1)
	}
}

type settings struct {
	User       int64
	Neighbours uint
	IDF        bool
	Evaluate   bool
}

func run(out io.Writer, s settings, files []string) (err error) {
	ext.Register()
	db, err := sqlx.Connect("sqlite3", ":memory:")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.Close()) }()
	db.SetMaxOpenConns(1) // Each connection to :memory: is a database of its own.

	if err := load(db, files); err != nil {
		return err
	}
	report := recommend
	if s.Evaluate {
		report = evaluate
	}
	text, err := report(db, s)
	if err == nil {
		_, err = io.WriteString(out, text)
	}
	return err
}
