package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/csvfile"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
)

// readingFlags override what import would guess.
type readingFlags struct {
	Encoding   string   `placeholder:"NAME" help:"Such as utf-8, utf-16le, windows-1250, macintosh or shift_jis."`
	Separator  string   `placeholder:"SEP" help:"comma, semicolon, tab, bar, space, none, or any one character."`
	Decimal    string   `enum:",point,comma" default:"" placeholder:"MARK" help:"The decimal mark: point or comma."`
	NoQuotes   bool     `help:"Take quotes as ordinary characters."`
	HeaderLine *int     `xor:"header" placeholder:"N" help:"The line that names the columns."`
	NoHeader   bool     `xor:"header" help:"No line does: call them column_1 and so on."`
	DataLine   *int     `placeholder:"N" help:"The line at which the rows start."`
	Footer     *int     `placeholder:"N" help:"Leave out the last N rows."`
	Ragged     string   `enum:",pad,skip" default:"" placeholder:"HOW" help:"Accept rows of another length: pad short ones with NULL, or skip them all."`
	Type       []string `sep:"none" placeholder:"COLUMN=TYPE" help:"Make a column text, integer, real or numeric. May be repeated."`
	Null       []string `sep:"none" placeholder:"TEXT" help:"A text that means NULL. May be repeated."`
	Verbatim   bool     `help:"Keep the spaces around text, and accents stored apart from their letters."`
}

func (f readingFlags) options() (csvfile.Options, error) {
	options := csvfile.Options{
		Decimal:  map[string]rune{"point": '.', "comma": ','}[f.Decimal],
		NoQuotes: f.NoQuotes,
		NoHeader: f.NoHeader,
		Footer:   f.Footer,
		Ragged:   csvfile.Ragged(f.Ragged),
		Verbatim: f.Verbatim,
	}
	options.Encoding = f.Encoding
	for _, text := range f.Null {
		options.Nulls = append(options.Nulls, strings.TrimSpace(text))
	}
	var err error
	if f.Separator != "" {
		options.Separator, err = csvfile.ParseSeparator(f.Separator)
		if err != nil {
			return options, fmt.Errorf("--separator: %w", err)
		}
	}
	options.Types, err = f.types()
	if err != nil {
		return options, fmt.Errorf("--type: %w", err)
	}
	if f.HeaderLine != nil {
		options.HeaderLine = *f.HeaderLine
	}
	if f.DataLine != nil {
		options.DataLine = *f.DataLine
	}
	switch {
	case f.HeaderLine != nil && options.HeaderLine < 1:
		return options, errors.New("--header-line counts from 1")
	case f.DataLine != nil && options.DataLine <= options.HeaderLine:
		return options, errors.New("--data-line counts from 1, and must be below the header")
	case f.Footer != nil && (*f.Footer < 0 || *f.Footer > csvfile.MaxFooter):
		return options, fmt.Errorf("--footer must be from 0 to %d", csvfile.MaxFooter)
	}
	return options, nil
}

func (f readingFlags) types() (map[string]csvfile.Type, error) {
	types := map[string]csvfile.Type{}
	for _, argument := range f.Type {
		equals := strings.LastIndexByte(argument, '=')
		if equals < 0 {
			return nil, fmt.Errorf("%q is not of the form COLUMN=TYPE", argument)
		}
		named, err := csvfile.ParseType(argument[equals+1:])
		if err != nil {
			return nil, err
		}
		types[sqltext.Fold(argument[:equals])] = named
	}
	return types, nil
}
