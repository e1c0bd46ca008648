// Package csvfile reads tables as people and spreadsheets save them. docs/command.md gives the rules.
//
// Open reads the whole file once, to find its layout and the type of each column. Rows and
// Import then read it again. Memory does not grow with the number of rows.
//
//	file, err := csvfile.Open(ctx, "ratings.csv", csvfile.Options{})
//	...
//	defer file.Close()
//	err = file.Import(ctx, tx, "ratings")
package csvfile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/textfile"
)

const (
	// MaxColumns is SQLite's own limit.
	MaxColumns = 2000
	// MaxFooter bounds Options.Footer, as that many rows are held in memory.
	MaxFooter = 1000
	// maxCells bounds the separators on a line, quoted or not, as each cell takes memory.
	maxCells = 1 << 20
)

// Finding is the type of the warnings, and of the errors that an option can settle.
type Finding = textfile.Finding //nolint:errname // It is as often a warning.

// Ragged says what to do with a row that has more or fewer cells than the header.
type Ragged string

// Anything else refuses the file.
const (
	PadRagged  Ragged = "pad"  // fill a short row with NULL
	SkipRagged Ragged = "skip" // leave the row out
)

// Options override the guesses. The zero value guesses everything.
type Options struct {
	textfile.Options

	Separator rune
	// Decimal is '.' or ','.
	Decimal rune
	// NoQuotes makes the quote an ordinary character.
	NoQuotes bool

	// HeaderLine and DataLine count from 1. NoHeader names the columns column_1 and so on.
	HeaderLine, DataLine int
	NoHeader             bool
	// Footer is the number of rows to leave out at the end.
	Footer *int
	Ragged Ragged

	// Types gives columns their types, by name. The file must have those columns.
	Types map[string]Type
	// Nulls are texts that mean NULL, in any column.
	Nulls []string
	// Verbatim keeps the spaces around text, and accents that are stored apart from their letters.
	Verbatim bool
}

// A File is a table whose layout and types are known.
type File struct {
	Encoding  string
	Gzip      bool
	Separator rune
	// HeaderLine is 0 if there is no header.
	HeaderLine int
	Columns    []Column
	RowCount   int64
	// Warnings tell what was left out, and the guesses that may be wrong. Show them to the user.
	Warnings []Finding

	text    *textfile.File
	options Options
	// header has empty cells if the file has none.
	header record
	// The rows start at dataLine, and end footer rows before the file does.
	dataLine, footer int
	// totalsLine is that of a row of totals that is left out, or 0. It need not be
	// the last record: ragged rows that are skipped, or the header again, may follow.
	totalsLine  int
	lastRowLine int
	// belowLastRow counts the records that are left out between the last row and the footer.
	belowLastRow int64
	usualWidth   int
}

// Open surveys the file at path. Its errors do not repeat the path.
func Open(ctx context.Context, path string, options Options) (*File, error) {
	text, err := textfile.Open(ctx, path, options.Options)
	if err != nil {
		return nil, err
	}
	return newFile(ctx, text, options)
}

// Read surveys a stream, which it keeps in a temporary file until Close.
func Read(ctx context.Context, stream io.Reader, options Options) (*File, error) {
	text, err := textfile.Spool(ctx, stream, options.Options)
	if err != nil {
		return nil, err
	}
	return newFile(ctx, text, options)
}

// Close releases the file.
func (f *File) Close() error { return f.text.Close() }

func newFile(ctx context.Context, text *textfile.File, options Options) (*File, error) {
	f := &File{Encoding: text.Encoding, Gzip: text.Gzip, text: text, options: options}
	if text.Guess != nil {
		f.Warnings = append(f.Warnings, *text.Guess)
	}
	if options.Footer != nil {
		f.footer = *options.Footer
	}
	if err := f.examine(ctx); err != nil {
		return nil, errors.Join(err, text.Close())
	}
	slices.SortStableFunc(f.Warnings, func(a, b Finding) int { return a.Line - b.Line })
	return f, nil
}

func (f *File) examine(ctx context.Context) error {
	if f.footer < 0 || f.footer > MaxFooter {
		return fmt.Errorf("a footer has from 0 to %d rows", MaxFooter)
	}
	if err := f.findLayout(ctx); err != nil {
		return err
	}
	profiles, err := f.survey(ctx)
	if err != nil {
		return err
	}
	if err := f.inferColumns(profiles); err != nil {
		return err
	}
	if len(f.Columns) == 0 {
		return errors.New("the file has neither a header nor any value")
	}
	if len(f.Columns) > MaxColumns {
		return Finding{Line: f.header.line, What: fmt.Sprintf("there are %d columns, and SQLite allows %d", len(f.Columns), MaxColumns)}
	}
	if f.RowCount == 0 {
		f.warn(f.header.line, "", "there are no rows below the header")
	}
	return nil
}

// sheetColumns is the width of a spreadsheet, up to which an export may pad its rows with empty cells.
const sheetColumns = 1 << 14

// findLayout settles the separator, the header and the line at which the rows start.
func (f *File) findLayout(ctx context.Context) error {
	s, err := f.chooseSeparator(ctx)
	switch {
	case err != nil:
		return err
	case len(s.records) == 0 && s.fault != nil:
		return s.fault
	case len(s.records) == 0 && max(f.options.HeaderLine, f.options.DataLine) > 1:
		return errors.New("the file ends before the line that was given")
	case len(s.records) == 0:
		return errors.New("the file is empty")
	}
	f.Separator, f.usualWidth = s.separator, s.width

	if f.options.Separator == 0 && s.seemsSpaceSeparated() {
		f.warn(s.records[0].line, "--separator space parts it at each space", "read the file as one column")
	}

	at := 0
	if !f.options.NoHeader && f.options.HeaderLine == 0 {
		at, err = s.findHeader()
		if err != nil {
			return err
		}
	}
	f.header = s.records[at]
	if len(f.header.cells) > sheetColumns {
		return Finding{Line: f.header.line, What: fmt.Sprintf("there are %d columns, and SQLite allows %d", len(f.header.cells), MaxColumns)}
	}
	if at > 0 {
		f.warn(s.records[0].line, "--header-line names another", "left out %s above the header on line %d, starting with %s",
			counted(int64(at), "line"), f.header.line, s.excerpt(s.records[0]))
	}
	if f.options.NoHeader {
		f.header.cells = make([]string, len(f.header.cells))
		f.dataLine = f.header.line
	} else {
		f.HeaderLine = f.header.line
		f.dataLine = max(f.header.lastLine+1, f.options.DataLine)
	}
	if s.width == 1 && !f.options.NoHeader && f.options.HeaderLine == 0 && isNumber(f.header.cells[0]) {
		remedy := fmt.Sprintf("give --no-header, or --header-line %d to take it as the name", f.header.line)
		return Finding{Line: f.header.line, What: "this looks like data, not like the name of a column: " + s.excerpt(f.header), Remedy: remedy}
	}
	f.nameColumns(f.header)
	return nil
}

func (f *File) warn(line int, remedy, format string, args ...any) {
	f.Warnings = append(f.Warnings, Finding{Line: line, What: fmt.Sprintf(format, args...), Remedy: remedy})
}

var withoutWordBreaks = strings.NewReplacer(" ", "", "_", "", "-", "")

// column finds a column by its name, in any letter case. Failing that, userId finds "User ID" or user_id, if there is only one.
func (f *File) column(name string) (*Column, error) {
	var names []string
	var alike []*Column
	for i := range f.Columns {
		if sqltext.SameName(f.Columns[i].Name, name) {
			return &f.Columns[i], nil
		}
		if strings.EqualFold(withoutWordBreaks.Replace(f.Columns[i].Name), withoutWordBreaks.Replace(name)) {
			alike = append(alike, &f.Columns[i])
		}
		names = append(names, textfile.Excerpt(f.Columns[i].Name))
	}
	if len(alike) == 1 {
		return alike[0], nil
	}
	const mostShown = 20
	if len(names) > mostShown {
		names = append(names[:mostShown], "…")
	}
	return nil, Finding{Line: f.header.line, What: fmt.Sprintf("there is no column %q among %s", name, strings.Join(names, ", "))}
}
