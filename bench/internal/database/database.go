// Package database runs the benchmark's SQL, in this process or in the sqlite3 shell.
package database

import (
	"database/sql"
	"errors"
	"fmt"
	"runtime"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/measure"
	"github.com/sqlite-quorum/sqlite-quorum/ext"
)

// A DB is one database/sql connection with the extension.
type DB struct {
	*sql.DB
	Path string
}

// Open opens a file with the settings that suit SQLite's own scans and sorts
// best. It never waits for the disk, whose speed is not what is compared.
func Open(path string) (DB, error) {
	ext.Register()
	pool, err := sql.Open("sqlite3", path)
	if err != nil {
		return DB{}, err
	}
	pool.SetMaxOpenConns(1)
	db := DB{pool, path}
	err = db.Run(fmt.Sprint("PRAGMA cache_size = -1000000; PRAGMA temp_store = memory; PRAGMA synchronous = off; PRAGMA threads = ", runtime.NumCPU()))
	if err != nil {
		return DB{}, errors.Join(err, pool.Close())
	}
	return db, nil
}

// Change opens a file, calls work, and closes it.
func Change(path string, work func(DB) error) error {
	db, err := Open(path)
	if err != nil {
		return err
	}
	return errors.Join(work(db), db.Close())
}

// Run executes a script.
func (db DB) Run(script string, args ...any) error {
	if _, err := db.Exec(script, args...); err != nil {
		return fmt.Errorf("%.100s: %w", script, err)
	}
	return nil
}

// Time executes a script and returns how long it took.
func (db DB) Time(script string) (measure.Seconds, error) {
	return measure.Of(func() error { return db.Run(script) })
}

// RunEach executes a statement n times in one transaction, leaving out each i whose arguments are nil.
func (db DB) RunEach(statement string, n int, arguments func(i int) []any) error {
	tx, err := db.Begin()
	if err != nil {
		return err
	}
	prepared, err := tx.Prepare(statement)
	for i := 0; i < n && err == nil; i++ {
		if args := arguments(i); args != nil {
			_, err = prepared.Exec(args...)
		}
	}
	if err != nil {
		return errors.Join(fmt.Errorf("%.100s: %w", statement, err), tx.Rollback())
	}
	return tx.Commit()
}

// Size returns the bytes of the pages in use.
func (db DB) Size() (bytes int64, err error) {
	err = db.QueryRow("SELECT (page_count - freelist_count) * page_size FROM pragma_page_count, pragma_freelist_count, pragma_page_size").Scan(&bytes)
	return bytes, err
}

// A Query is a statement that returns one integer.
type Query struct {
	SQL  string
	Args []any
}

// Ask makes a query.
func Ask(sql string, args ...any) Query { return Query{sql, args} }

// Pass returns the pass over the queries. It prepares them before its first run, untimed.
func (db DB) Pass(queries []Query) measure.Pass {
	var statements []*sql.Stmt
	run := measure.Each(func(i int) (answer int64, err error) {
		if err := statements[i].QueryRow(queries[i].Args...).Scan(&answer); err != nil {
			return 0, fmt.Errorf("%.100s: %w", queries[i].SQL, err)
		}
		return answer, nil
	})
	return func(answers []int64) (measure.Seconds, error) {
		for i := len(statements); i < len(queries); i++ {
			if i > 0 && queries[i].SQL == queries[i-1].SQL {
				statements = append(statements, statements[i-1])
				continue
			}
			statement, err := db.Prepare(queries[i].SQL)
			if err != nil {
				return 0, fmt.Errorf("%.100s: %w", queries[i].SQL, err)
			}
			statements = append(statements, statement)
		}
		return run(answers)
	}
}
