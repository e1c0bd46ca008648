package csvfile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/sqlite-quorum/sqlite-quorum/internal/textfile"
)

// survey reads every row, to count them and to profile the columns. It holds back the first
// and the last, as they may be units and totals, which only the rows between can show.
func (f *File) survey(ctx context.Context) ([]profile, error) {
	rows, err := f.body(ctx)
	if err != nil {
		return nil, err
	}
	profiles := make([]profile, len(f.Columns))
	var first, last record
	var aboveLastRow int64
	for {
		row, err := rows.next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, err
		}
		if err := refuseNUL(row); err != nil {
			return nil, err
		}
		aboveLastRow = rows.leftOut()
		if first.cells == nil {
			first = row
			continue
		}
		f.count(profiles, last)
		last = row
	}
	f.belowLastRow = rows.leftOut() - aboveLastRow
	if err := f.settleEnds(profiles, first, last); err != nil {
		return nil, err
	}
	if repeated := rows.repeatedHeaders; repeated.count > 0 {
		f.warn(repeated.line, "", "left out %s the same as the header, starting here", counted(repeated.count, "row"))
	}
	if rows.skipped.count > 0 {
		f.warn(rows.skipped.line, "", "left out %s, starting here", counted(rows.skipped.count, "ragged row"))
	}
	return profiles, nil
}

// refuseNUL keeps out what SQLite's functions would take for the end of the text.
func refuseNUL(row record) error {
	for _, cell := range row.cells {
		if strings.IndexByte(cell, 0) >= 0 && strings.IndexByte(trim(cell), 0) >= 0 {
			return Finding{Line: row.line, What: "a cell holds a NUL character, as text does not", Remedy: "if the file is UTF-16, give --encoding utf-16le"}
		}
	}
	return nil
}

// count adds a row, if there is one, to the profiles.
func (f *File) count(profiles []profile, row record) {
	if row.cells == nil {
		return
	}
	f.RowCount++
	for i, cell := range row.cells {
		cell = trim(cell)
		if !f.isNull(cell) {
			profiles[i].add(row.line, cell)
		}
	}
}

func (f *File) isNull(trimmed string) bool {
	return trimmed == "" || slices.Contains(f.options.Nulls, trimmed)
}

// settleEnds counts the first and the last row, unless they are not data.
func (f *File) settleEnds(profiles []profile, first, last record) error {
	if first.cells == nil {
		return nil
	}
	between := profiles
	if f.RowCount == 0 { // With two rows, the second is all there is to compare with.
		between = make([]profile, len(profiles))
		f.count(between, last)
		f.RowCount = 0
	}
	units, err := f.isUnitsRow(between, first)
	if err != nil {
		return err
	}
	if units {
		f.dataLine = first.lastLine + 1
		f.warn(first.line, fmt.Sprintf("--data-line %d keeps it", first.line), "left out a row of units")
	} else {
		f.count(profiles, first)
	}
	if f.isFooter(profiles, last) {
		f.totalsLine = last.line
		return nil
	}
	f.count(profiles, last)
	f.lastRowLine = last.line
	return nil
}

// isUnitsRow recognises a row that has words or dashes above columns of numbers, and nothing else.
// If it has text above text too, it may be a second header, or data.
func (f *File) isUnitsRow(below []profile, row record) (bool, error) {
	hasDigits := func(cell string) bool { return strings.ContainsAny(cell, "0123456789") }
	if f.options.DataLine != 0 || f.options.NoHeader || slices.ContainsFunc(row.cells, isNumber) {
		return false, nil
	}
	words, dashes, texts := 0, 0, 0
	for i, cell := range row.cells {
		cell = trim(cell)
		switch {
		case f.isNull(cell):
		case !below[i].allNumbers() || hasDigits(cell) && len(row.cells) < 3 || isMissing(cell) && cell != "-":
			texts++
		case cell == "-":
			dashes++
		default:
			words++
		}
	}
	// In a single column, the word may be the header, and the line above a title.
	loneWord := len(row.cells) == 1 && strings.ContainsFunc(row.cells[0], unicode.IsLetter)
	if words > 0 && (texts > 0 || loneWord) {
		remedy := fmt.Sprintf("give --data-line %d to leave it out, --header-line %d to take it as the names, or --data-line %[2]d to keep it",
			row.lastLine+1, row.line)
		return false, Finding{Line: row.line, What: "this row has words where the others have numbers, like units or a second header", Remedy: remedy}
	}
	return texts == 0 && (words > 0 || dashes > 0 && len(row.cells) > 1), nil
}

var totalsLabel = regexp.MustCompile(`(?i)^((grand |sub)?total(s|e|es|t)?|totaal|sum|summe|somme|suma|summa|gesamt(summe|ergebnis)?|итого|合計|合计)( .*|:)?$`)

// isFooter recognises a last row that is labelled as the totals and adds up. It warns of what it finds.
func (f *File) isFooter(above []profile, row record) bool {
	labelAt := slices.IndexFunc(row.cells, func(cell string) bool { return totalsLabel.MatchString(trim(cell)) })
	if f.options.Footer != nil || labelAt < 0 {
		return false
	}
	onlyFigures, addsUp := true, false
	for i, cell := range row.cells {
		cell = trim(cell)
		onlyFigures = onlyFigures && (i == labelAt || cell == "" || isMissing(cell) || isNumber(cell))
		addsUp = addsUp || above[i].addsUpTo(cell)
	}
	label := textfile.Excerpt(trim(row.cells[labelAt]))
	switch {
	case onlyFigures && addsUp:
		f.warn(row.line, "--footer 0 keeps it", "left out the row of totals, %s", label)
	case onlyFigures && row.filled() > 1 || addsUp:
		f.warn(row.line, f.footerFlag()+" leaves it out", "kept the last row, %s, though it may hold totals", label)
	}
	return onlyFigures && addsUp
}

// footerFlag is the flag that leaves out the last row and all below it.
func (f *File) footerFlag() string {
	return fmt.Sprintf("--footer %d", 1+f.belowLastRow+int64(f.footer))
}
