package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"unicode"

	"github.com/jmoiron/sqlx"
	"golang.org/x/text/unicode/norm"

	"github.com/sqlite-quorum/sqlite-quorum/internal/csvfile"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/textfile"
)

// standardInput stands for a file.
const standardInput = "-"

type importCommand struct {
	Database string `arg:"" name:"db" help:"Database file, created if there is none."`
	File     string `arg:"" help:"CSV file, perhaps gzipped, or - for standard input."`
	Table    string `placeholder:"NAME" help:"Name of the new table, that of the file by default."`
	Index    bool   `help:"Also build a bitmap index on all columns."`
	Replace  bool   `help:"Drop a table of that name first, and rebuild its bitmap indexes."`

	Reading readingFlags `embed:"" group:"Overriding the guesses"`
}

// Validate is called by the parser, for which an error is one of usage.
func (c *importCommand) Validate() error {
	if c.File == standardInput && c.Table == "" {
		return errors.New("standard input needs --table")
	}
	_, err := c.Reading.options()
	return err
}

func (c *importCommand) Run(ctx context.Context, con *console) error {
	if hasTextExtension(c.Database) && !holdsDatabase(c.Database) {
		return fmt.Errorf("%s: the database comes first, and then the file: quorum import DB FILE", c.Database)
	}
	if c.Table == "" {
		c.Table = tableNameOf(c.File)
	}
	_, err := os.Lstat(c.Database)
	isNew := errors.Is(err, fs.ErrNotExist)

	// Closing the database rolls back whatever was not committed.
	err = withDatabase(ctx, c.Database, mayCreate, func(db *sqlx.DB) error { return c.importInto(ctx, con, db) })
	if err != nil && isNew {
		return errors.Join(err, removeIfEmpty(c.Database))
	}
	return err
}

func (c *importCommand) importInto(ctx context.Context, con *console, db *sqlx.DB) (err error) {
	// Find a clash of names before reading a long file, and take the write lock only after.
	if err := c.checkNames(ctx, db); err != nil {
		return err
	}
	meter := &passMeter{con: con, label: "Reading"}
	defer meter.finish()
	file, err := c.open(ctx, con, meter)
	if err != nil {
		return c.fileError(err)
	}
	defer func() { err = errors.Join(err, file.Close()) }()

	if _, err := db.ExecContext(ctx, "BEGIN IMMEDIATE"); err != nil {
		return err
	}
	toRebuild, err := c.dropReplaced(ctx, db)
	if err != nil {
		return err
	}
	meter.label = "Importing"
	if err := file.Import(ctx, db, c.Table); err != nil {
		return c.fileError(err)
	}
	meter.finish()
	if err := c.buildIndexes(ctx, con, db, toRebuild); err != nil {
		return err
	}
	if _, err := db.ExecContext(ctx, "COMMIT"); err != nil {
		return err
	}
	// The import has happened, and must not be reported as interrupted.
	return c.report(context.WithoutCancel(ctx), con, db, file, toRebuild)
}

func (c *importCommand) open(ctx context.Context, con *console, meter *passMeter) (*csvfile.File, error) {
	options, err := c.Reading.options()
	if err != nil {
		return nil, err
	}
	options.Progress = meter.show
	if c.File != standardInput {
		return csvfile.Open(ctx, c.File, options)
	}
	if isTerminal(con.in) {
		con.notef("Type or paste the table. Ctrl-D ends it.\n")
	}
	return csvfile.Read(ctx, con.in, options)
}

func (c *importCommand) fileError(err error) error {
	name := printable(c.File)
	if c.File == standardInput {
		name = "standard input"
	}
	return fmt.Errorf("%s: %w", name, textfile.WithRemedy(err))
}

func (c *importCommand) indexName() string { return c.Table + "_idx" }

func (c *importCommand) checkNames(ctx context.Context, db *sqlx.DB) error {
	var kinds []string
	const kindOf = "SELECT type FROM pragma_table_list WHERE schema = 'main' AND name = ?1 COLLATE NOCASE " +
		"UNION ALL SELECT type FROM sqlite_schema WHERE type = 'index' AND name = ?1 COLLATE NOCASE"
	if err := db.SelectContext(ctx, &kinds, kindOf, c.Table); err != nil {
		return err
	}
	switch {
	case strings.HasPrefix(sqltext.Fold(c.Table), "sqlite_"):
		return fmt.Errorf("SQLite keeps the name %q for itself; give another with --table", c.Table)
	case len(kinds) > 0 && kinds[0] != "table":
		return fmt.Errorf("the name %q is taken by something other than an ordinary table; give another with --table", c.Table)
	case len(kinds) > 0 && !c.Replace:
		return fmt.Errorf("the table %q exists; give another name with --table, or --replace to drop it first", c.Table)
	}
	return nil
}

// dropReplaced returns the bitmap indexes that must follow the new table. It drops the one that --index will make again.
func (c *importCommand) dropReplaced(ctx context.Context, db *sqlx.DB) (toRebuild []string, err error) {
	if !c.Replace {
		return nil, nil
	}
	var indexes []string
	err = db.SelectContext(ctx, &indexes, "SELECT name FROM bitmap_index_status WHERE table_name = ? COLLATE NOCASE ORDER BY 1", c.Table)
	if err != nil {
		return nil, err
	}
	for _, index := range indexes {
		if !c.Index || !sqltext.SameName(index, c.indexName()) {
			toRebuild = append(toRebuild, index)
			continue
		}
		if _, err := db.ExecContext(ctx, "DROP TABLE "+sqltext.Name(index)); err != nil {
			return nil, err
		}
	}
	_, err = db.ExecContext(ctx, "DROP TABLE IF EXISTS "+sqltext.Name(c.Table))
	return toRebuild, err
}

func (c *importCommand) buildIndexes(ctx context.Context, con *console, db *sqlx.DB, toRebuild []string) error {
	if !c.Index && len(toRebuild) == 0 {
		return nil
	}
	_, finish := con.progress("Indexing", -1)
	defer finish()
	for _, index := range toRebuild {
		if err := order(ctx, db, index, "rebuild"); err != nil {
			return fmt.Errorf("the index %q does not fit the new table, so nothing was replaced; drop it first: %w", index, err)
		}
	}
	if !c.Index {
		return nil
	}
	create := fmt.Sprintf("CREATE VIRTUAL TABLE %s USING bitmap_index(%s)", sqltext.Name(c.indexName()), sqltext.Name(c.Table))
	if _, err := db.ExecContext(ctx, create); err != nil {
		return fmt.Errorf("building the index failed, so nothing was imported: %w", err)
	}
	return nil
}

func (c *importCommand) report(ctx context.Context, con *console, db *sqlx.DB, file *csvfile.File, built []string) error {
	con.printf("Imported %s into %s.\n%s\n", counted(file.RowCount, "row"), printable(c.Table), printable(describeLayout(file)))
	var rows [][]any
	for _, column := range file.Columns {
		rows = append(rows, []any{column.Name, string(column.Type), figure(grouped(column.Nulls)), strings.Join(column.Remarks, "; ")})
	}
	printTable(con, []string{"column", "type", "nulls", "remarks"}, rows)
	for _, warning := range file.Warnings {
		con.notef("warning: %s\n", printable(textfile.WithRemedy(warning).Error()))
	}
	if c.Index {
		built = append(built, c.indexName())
	}
	for _, index := range built {
		status, err := statusOf(ctx, db, index)
		if err != nil {
			return err
		}
		con.printf("Built %s: %s.\n", printable(index), status.size())
	}
	return nil
}

func describeLayout(file *csvfile.File) string {
	encoding, separator, header := file.Encoding, csvfile.SeparatorName(file.Separator), "none"
	if file.Gzip {
		encoding += ", gzipped"
	}
	if len(file.Columns) == 1 {
		separator = "none, as there is one column"
	}
	if file.HeaderLine > 0 {
		header = fmt.Sprintf("line %d", file.HeaderLine)
	}
	return fmt.Sprintf("Encoding: %s. Separator: %s. Header: %s.", encoding, separator, header)
}

// tableNameOf makes a name that needs no quotes, unless it is a keyword: "2024 sales.csv.gz" gives t_2024_sales.
func tableNameOf(path string) string {
	name := withoutGzipExtension(norm.NFC.String(filepath.Base(path)))
	name = strings.TrimSuffix(name, filepath.Ext(name))
	words := strings.FieldsFunc(name, func(r rune) bool { return r != '_' && !unicode.In(r, unicode.Letter, unicode.Mark, unicode.Digit) })
	if len(words) == 0 || '0' <= words[0][0] && words[0][0] <= '9' {
		words = append([]string{"t"}, words...)
	}
	return strings.Join(words, "_")
}

// removeIfEmpty removes the file that SQLite made on opening it, unless someone else has written to it since.
func removeIfEmpty(path string) error {
	if info, err := os.Stat(path); err == nil && info.Size() == 0 {
		return os.Remove(path)
	}
	return nil
}
