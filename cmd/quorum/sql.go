package main

import (
	"bufio"
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/jmoiron/sqlx"
	"github.com/mattn/go-sqlite3"
)

type sqlCommand struct {
	Database string  `arg:"" name:"db" help:"Database file, or :memory:."`
	SQL      *string `arg:"" optional:"" name:"sql" help:"Statements to run. Without them, standard input is read."`
	Format   string  `short:"f" enum:"table,csv,spreadsheet,json" default:"table" help:"Output format: ${enum}."`
	Encoding string  `placeholder:"NAME" help:"Encoding of standard input, guessed by default."`
	Create   bool    `xor:"access" help:"Create the database file if there is none."`
	ReadOnly bool    `xor:"access" help:"Refuse to change the database."`
}

func (c *sqlCommand) Run(ctx context.Context, con *console) error {
	mode := readWrite
	if c.Create {
		mode = mayCreate
	} else if c.ReadOnly {
		mode = readOnly
	}
	return withDatabase(ctx, c.Database, mode, func(db *sqlx.DB) error {
		return withDriver(ctx, db, func(conn *sqlite3.SQLiteConn) error {
			return c.runInput(ctx, &shell{con, conn, formats[c.Format], newStaleWatch(con, conn)})
		})
	})
}

func (c *sqlCommand) runInput(ctx context.Context, sh *shell) (err error) {
	switch {
	case c.SQL != nil:
		err = sh.runScript(ctx, *c.SQL)
	case isTerminal(sh.con.in):
		err = sh.converse(ctx)
	default:
		var script string
		script, err = readScript(ctx, sh.con, c.Encoding)
		if err == nil {
			err = sh.runScript(ctx, script)
		}
	}
	if err == nil && !sh.conn.AutoCommit() {
		return errors.New("the SQL ended inside a transaction, which was rolled back; end it with COMMIT")
	}
	return err
}

// shell runs statements on one connection and prints their rows.
type shell struct {
	con   *console
	conn  *sqlite3.SQLiteConn
	print format
	stale *staleWatch
}

// converse prompts for statements until the input ends. An error ends only the line that caused it.
func (sh *shell) converse(ctx context.Context) error {
	sh.con.notef("End each statement with a semicolon. Ctrl-D quits.\n")
	lines := bufio.NewReader(sh.con.in)
	for typed, prompt := "", "quorum> "; ; {
		sh.con.notef("%s", prompt)
		line, err := await(ctx, func() (string, error) { return lines.ReadString('\n') })
		typed += line
		if errors.Is(err, io.EOF) {
			sh.con.notef("\n")
			return sh.runScript(ctx, typed)
		}
		if err != nil {
			return err
		}
		if _, closed, _ := splitScript(typed); !closed && !strings.HasPrefix(typed, ".") {
			prompt = "   ...> "
			continue
		}
		if err := sh.runScript(ctx, typed); err != nil && ctx.Err() == nil {
			sh.con.notef("error: %v\n", err)
		}
		typed, prompt = "", "quorum> "
	}
}

// runScript stops at the first statement that fails.
func (sh *shell) runScript(ctx context.Context, script string) error {
	statements, _, err := splitScript(script)
	if err != nil {
		return err
	}
	clear(sh.stale.warned)
	for _, statement := range statements {
		sh.stale.before(ctx, statement.sql)
		err := sh.runStatement(ctx, statement.sql)
		if err != nil && len(statements) > 1 {
			return fmt.Errorf("line %d: %w", statement.line, err)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (sh *shell) runStatement(ctx context.Context, sql string) (err error) {
	if strings.HasPrefix(sql, ".import") {
		return errors.New(`.import is a command of the sqlite3 shell, not SQL; use "quorum import"`)
	}
	if strings.HasPrefix(sql, ".") {
		return fmt.Errorf("%s is a command of the sqlite3 shell, not SQL", strings.Fields(sql)[0])
	}
	rows, err := sh.conn.QueryContext(ctx, sql, nil)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, rows.Close()) }()
	// The driver converts the values of DATE and BOOLEAN columns, losing those that it cannot read,
	// unless it forgets how they were declared.
	clear(rows.(*sqlite3.SQLiteRows).DeclTypes())

	columns := rows.Columns()
	cells := make([]driver.Value, len(columns))
	err = rows.Next(cells)
	if len(columns) > 0 {
		sh.print(sh.con, columns, func(yield func([]any) bool) {
			for err == nil && sh.con.outErr == nil && yield(asRow(cells)) {
				err = rows.Next(cells)
			}
		})
	}
	for len(columns) == 0 && err == nil { // PRAGMA incremental_vacuum steps through empty rows
		err = rows.Next(cells)
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

func asRow(cells []driver.Value) []any {
	row := make([]any, len(cells))
	for i, cell := range cells {
		row[i] = cell
	}
	return row
}

// await gives up on a read when ctx ends, as a read from a terminal or a pipe cannot be interrupted.
func await(ctx context.Context, read func() (string, error)) (string, error) {
	var text string
	done := make(chan error, 1)
	go func() {
		var err error
		text, err = read()
		done <- err
	}()
	select {
	case err := <-done:
		return text, err
	case <-ctx.Done():
		return "", ctx.Err()
	}
}
