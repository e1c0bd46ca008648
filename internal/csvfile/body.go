package csvfile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// body reads the rows below the header, each with a cell for every column.
type body struct {
	file   *File
	reader *recordReader
	// ahead holds the records read so far that may yet turn out to be the footer.
	ahead []record

	repeatedHeaders, skipped tally
}

// tally counts cells or rows of some kind, and remembers the first.
type tally struct {
	count int64
	line  int
	text  string
}

func (t *tally) add(line int, text string) {
	if t.count == 0 || line < t.line {
		t.line, t.text = line, strings.Clone(text) // A cell shares the memory of its whole row.
	}
	t.count++
}

func (f *File) body(ctx context.Context) (*body, error) {
	reader, err := f.records(ctx, f.dataLine, f.Separator)
	return &body{file: f, reader: reader}, err
}

func (f *File) records(ctx context.Context, firstLine int, separator rune) (*recordReader, error) {
	lines, err := f.text.Lines(ctx)
	if err != nil {
		return nil, err
	}
	return newRecordReader(lines, firstLine, separator, f.options)
}

// next returns a row, or io.EOF.
func (b *body) next() (record, error) {
	for {
		row, err := b.beforeFooter()
		if err != nil {
			return record{}, err
		}
		if b.repeatsHeader(row) {
			b.repeatedHeaders.add(row.line, "")
			continue
		}
		if row.line == b.file.totalsLine {
			continue
		}
		width := len(b.file.header.cells)
		switch {
		case b.fits(row), b.file.options.Ragged == PadRagged && isBlankFrom(row, width):
			padding := make([]string, max(0, width-len(row.cells)))
			row.cells = append(row.cells, padding...)[:width]
			return row, nil
		case b.file.options.Ragged == SkipRagged:
			b.skipped.add(row.line, "")
		default:
			return record{}, b.raggedError(row)
		}
	}
}

// leftOut counts the records that next has passed over so far.
func (b *body) leftOut() int64 { return b.repeatedHeaders.count + b.skipped.count }

func (b *body) beforeFooter() (record, error) {
	if b.file.footer == 0 {
		return b.reader.next()
	}
	for len(b.ahead) <= b.file.footer {
		next, err := b.reader.next()
		if err != nil {
			return record{}, err
		}
		b.ahead = append(b.ahead, next)
	}
	row := b.ahead[0]
	b.ahead = b.ahead[1:]
	return row, nil
}

// repeatsHeader recognises the header of a second file that was joined to the first.
func (b *body) repeatsHeader(row record) bool {
	same := func(a, b string) bool { return trim(a) == trim(b) }
	return len(row.cells) > 1 && slices.EqualFunc(row.cells, b.file.header.cells, same)
}

// fits allows a row to differ from the header only by empty cells at the end, and only as most rows do.
// In a lone row, an extra cell is the sign of a separator that should have been quoted.
func (b *body) fits(row record) bool {
	header := b.file.header
	if len(row.cells) == len(header.cells) {
		return true
	}
	return len(row.cells) == b.file.usualWidth && isBlankFrom(row, len(header.cells)) && isBlankFrom(header, len(row.cells))
}

func isBlankFrom(r record, place int) bool {
	return record{cells: r.cells[min(place, len(r.cells)):]}.isBlank()
}

func (b *body) raggedError(row record) error {
	has, wants := len(row.cells), len(b.file.header.cells)
	what := fmt.Sprintf("the row has %s, but line %d has %d", counted(int64(has), "cell"), b.file.header.line, wants)
	remedy := "quote any cell that holds the separator, or give --ragged skip to leave out such rows"
	switch {
	case has < wants:
		remedy = "give --ragged pad to fill such rows with NULL, or --ragged skip to leave them out"
	case wants == 1:
		remedy = "give --separator none if the file has one column, or else --header-line"
	}
	if _, err := b.beforeFooter(); errors.Is(err, io.EOF) {
		remedy += fmt.Sprintf("; --footer %d leaves out the last row", b.file.footer+1)
	}
	return Finding{Line: row.line, What: what, Remedy: remedy}
}

func counted(n int64, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
