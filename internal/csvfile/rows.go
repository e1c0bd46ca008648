package csvfile

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
)

// Rows calls visit with each row's values in the named columns, or in all if none is named. A value is nil,
// int64, float64 or string, and the slice is reused. An error from visit is returned with the row's line.
func (f *File) Rows(ctx context.Context, names []string, visit func(values []any) error) error {
	columns, err := f.pick(names)
	if err != nil {
		return err
	}
	rows, err := f.body(ctx)
	if err != nil {
		return err
	}
	values := make([]any, len(columns))
	for count := int64(0); ; count++ {
		row, err := rows.next()
		switch {
		case errors.Is(err, io.EOF) && count == f.RowCount:
			return nil
		case errors.Is(err, io.EOF):
			return errors.New("the file changed while it was being read")
		case err != nil:
			return err
		}
		for i, column := range columns {
			values[i], err = f.value(column, row.line, row.cells[column.place])
			if err != nil {
				return err
			}
		}
		if err := visit(values); err != nil {
			return fmt.Errorf("line %d: %w", row.line, err)
		}
	}
}

func (f *File) pick(names []string) ([]*Column, error) {
	var columns []*Column
	for _, name := range names {
		column, err := f.column(name)
		if err != nil {
			return nil, err
		}
		columns = append(columns, column)
	}
	if len(names) == 0 {
		for i := range f.Columns {
			columns = append(columns, &f.Columns[i])
		}
	}
	return columns, nil
}

// Database is a transaction of database/sql or sqlx, or a connection on which one has begun.
type Database interface {
	ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error)
	PrepareContext(ctx context.Context, query string) (*sql.Stmt, error)
}

// Import creates a table of the file's columns and fills it. The rowids count the rows from 1.
func (f *File) Import(ctx context.Context, db Database, table string) error {
	definitions := make([]string, len(f.Columns))
	for i, column := range f.Columns {
		definitions[i] = sqltext.Name(column.Name) + " " + string(column.Type)
	}
	create := fmt.Sprintf("CREATE TABLE %s (%s)", sqltext.Name(table), strings.Join(definitions, ", "))
	if _, err := db.ExecContext(ctx, create); err != nil {
		return err
	}
	insert := fmt.Sprintf("INSERT INTO %s VALUES (?%s)", sqltext.Name(table), strings.Repeat(", ?", len(f.Columns)-1))
	return f.ExecEach(ctx, db, insert)
}

// ExecEach runs a statement for each row. Its parameters are the named columns, or all if none is named.
func (f *File) ExecEach(ctx context.Context, db Database, statement string, names ...string) (err error) {
	prepared, err := db.PrepareContext(ctx, statement)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, prepared.Close()) }()
	// Rows watches ctx. The driver would start a goroutine for each row to do so.
	unwatched := context.WithoutCancel(ctx)
	return f.Rows(ctx, names, func(values []any) error {
		_, err := prepared.ExecContext(unwatched, values...)
		return err
	})
}
