package main

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/jmoiron/sqlx"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
)

// A column is of little use if it has many values and hardly any rows share one.
const (
	manyValues      = 100
	fewRowsPerValue = 3
)

// columnWithKind matches a column's name followed by SET, SET('separator'), QGRAM(q) or QGRAM(q, unaccent).
var columnWithKind = regexp.MustCompile(`(?is)^(.+?)\s+(SET(?:\s*\(\s*'(?:[^']|'')*'\s*\))?|QGRAM\s*\([\w\s,]*\))$`)

type indexCommand struct {
	Database string   `arg:"" name:"db" help:"Database file."`
	Table    string   `arg:"" help:"Table to index."`
	Columns  []string `arg:"" optional:"" name:"column" help:"Columns to index, all by default. A kind may follow a name: \"genres SET('|')\"."`
	Name     string   `placeholder:"NAME" help:"Name of the index, TABLE_idx by default."`
	Key      string   `placeholder:"COLUMN" help:"Take ids from this column instead of the rowid."`
}

func (c *indexCommand) Run(ctx context.Context, con *console) error {
	return withDatabase(ctx, c.Database, readWrite, func(db *sqlx.DB) error {
		name := cmp.Or(c.Name, c.Table+"_idx")
		arguments, withKind, err := c.arguments(ctx, db)
		if err != nil {
			return err
		}
		create := fmt.Sprintf("CREATE VIRTUAL TABLE %s USING bitmap_index(%s)", sqltext.Name(name), strings.Join(arguments, ", "))
		if err := buildIndex(ctx, con, db, name, create); err != nil {
			return err
		}
		return reportColumns(ctx, con, db, name, withKind)
	})
}

// arguments returns those of bitmap_index, and the folded names of the columns that were given a kind.
func (c *indexCommand) arguments(ctx context.Context, db *sqlx.DB) (arguments, withKind []string, err error) {
	var declared []string
	if err := db.SelectContext(ctx, &declared, "SELECT lower(name) FROM pragma_table_xinfo(?)", c.Table); err != nil {
		return nil, nil, err
	}
	arguments = []string{sqltext.Name(c.Table)}
	for _, column := range c.Columns {
		argument := sqltext.Name(column)
		// A column may itself be called "chess set".
		if parts := columnWithKind.FindStringSubmatch(column); parts != nil && !slices.Contains(declared, sqltext.Fold(column)) {
			argument = sqltext.Name(parts[1]) + " " + parts[2]
			withKind = append(withKind, sqltext.Fold(parts[1]))
		}
		arguments = append(arguments, argument)
	}
	if c.Key != "" {
		arguments = append(arguments, "key="+sqltext.Name(c.Key))
	}
	return arguments, withKind, nil
}

// buildIndex runs the statement that creates the named index, and reports its size.
func buildIndex(ctx context.Context, con *console, db *sqlx.DB, name, create string) error {
	_, finish := con.progress("Building "+printable(name), -1)
	start := time.Now()
	_, err := db.ExecContext(ctx, create)
	took := time.Since(start)
	finish()
	if err != nil {
		return err
	}
	status, err := statusOf(ctx, db, name)
	if err != nil {
		return err
	}
	con.printf("Built %s in %s: %s.\n", printable(name), duration(took), status.size())
	if status.stale() {
		con.notef("warning: queries will scan the table, as the index is %s\n", printable(status.State))
	}
	return nil
}

func reportColumns(ctx context.Context, con *console, db *sqlx.DB, index string, withKind []string) error {
	var columns []struct {
		Name          string
		Bitmaps, Rows int64
	}
	err := db.SelectContext(ctx, &columns, "SELECT column_name AS name, count(*) AS bitmaps, sum(row_count) AS rows FROM "+
		sqltext.Name(index)+" GROUP BY 1 ORDER BY 2 DESC, 1")
	if err != nil {
		return err
	}
	var rows [][]any
	for _, column := range columns {
		rows = append(rows, []any{column.Name, figure(grouped(column.Bitmaps))})
	}
	printTable(con, []string{"column", "bitmaps"}, rows)
	for _, column := range columns {
		if strings.ContainsAny(column.Name, ";\t") || strings.TrimSpace(column.Name) != column.Name {
			con.notef("warning: a column is named %q; if the table was imported, check the file's separator and the spaces around it\n", column.Name)
		}
		tooVaried := column.Bitmaps >= manyValues && column.Rows < fewRowsPerValue*column.Bitmaps
		if tooVaried && !slices.Contains(withKind, sqltext.Fold(column.Name)) {
			con.notef("warning: %q has %s distinct values in %s, so it adds much to the index's size and little to "+
				"similar(); leave it out, or index a generated column that bins it\n",
				column.Name, grouped(column.Bitmaps), counted(column.Rows, "row"))
		}
	}
	return nil
}
