package main

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/jmoiron/sqlx"
)

// After its first run, a query is repeated at least once, and until either limit is reached.
const (
	repeatFor   = 150 * time.Millisecond
	repeatLimit = 1000
)

// answer is the whole result of a query.
type answer struct {
	columns []string
	rows    [][]any
}

// measurement is an answer with its cost: on the first run, which fills the caches, and the median of later ones.
type measurement struct {
	answer
	first, warm time.Duration
}

func measure(ctx context.Context, db *sqlx.DB, query string, args ...any) (m measurement, err error) {
	prepared, err := db.PreparexContext(ctx, query)
	if err != nil {
		return m, err
	}
	defer func() { err = errors.Join(err, prepared.Close()) }()
	timed := func() (time.Duration, error) {
		start := time.Now()
		m.answer, err = collect(prepared.QueryxContext(ctx, args...))
		return time.Since(start), err
	}
	if m.first, err = timed(); err != nil {
		return m, err
	}
	var times []time.Duration
	for spent := time.Duration(0); spent < repeatFor && len(times) < repeatLimit; {
		took, err := timed()
		if err != nil {
			return m, err
		}
		times, spent = append(times, took), spent+took
	}
	slices.Sort(times)
	m.warm = times[len(times)/2]
	return m, nil
}

// collect reads all the rows of a query that may have failed.
func collect(rows *sqlx.Rows, failure error) (a answer, err error) {
	if failure != nil {
		return a, failure
	}
	defer func() { err = errors.Join(err, rows.Close()) }()
	if a.columns, err = rows.Columns(); err != nil {
		return a, err
	}
	for rows.Next() {
		row, err := rows.SliceScan()
		if err != nil {
			return a, err
		}
		a.rows = append(a.rows, row)
	}
	return a, rows.Err()
}
