package csvfile

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode"

	"github.com/sqlite-quorum/sqlite-quorum/internal/textfile"
)

// A record is the cells of one line, or of several if a quoted cell holds line ends.
type record struct {
	line, lastLine int
	cells          []string
	// mended tells that its quotes were not as RFC 4180 wants them.
	mended bool
}

// filled counts the cells that are not empty.
func (r record) filled() int {
	count := 0
	for _, cell := range r.cells {
		if trim(cell) != "" {
			count++
		}
	}
	return count
}

func (r record) isBlank() bool {
	for _, cell := range r.cells {
		if trim(cell) != "" {
			return false
		}
	}
	return true
}

func trim(cell string) string { return textfile.Trim(cell) }

// codeFence is the line above and below a table that was copied from Markdown.
var codeFence = regexp.MustCompile("^```\\w*$")

// recordReader puts encoding/csv in its strict mode, in which a stray quote cannot swallow the rows after it,
// and mends the harmless departures from the standard that it reports.
type recordReader struct {
	feed      feed
	parser    *csv.Reader
	separator rune
	quotes    bool
}

// newRecordReader starts at the given line. What is above it need not be CSV.
func newRecordReader(lines *textfile.Lines, firstLine int, separator rune, options Options) (*recordReader, error) {
	for lines.Number() < firstLine-1 {
		_, err := lines.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, err
		}
	}
	r := &recordReader{feed: feed{lines: lines}, separator: separator, quotes: !options.NoQuotes}
	r.parser = csv.NewReader(&r.feed)
	r.parser.Comma = separator
	r.parser.FieldsPerRecord = -1
	// This saves mending each cell after ", ". The parser would trim tabs even where they are separators.
	r.parser.TrimLeadingSpace = !options.Verbatim && !unicode.IsSpace(separator)
	return r, nil
}

// next returns the next record that is not blank, or io.EOF.
func (r *recordReader) next() (record, error) {
	for {
		next, err := r.parse()
		if err != nil {
			return record{}, err
		}
		isFence := len(next.cells) == 1 && codeFence.MatchString(next.cells[0])
		if !next.isBlank() && !isFence {
			return next, nil
		}
	}
}

// mendingBudget bounds the bytes parsed again for one record, as each mend starts it over.
const mendingBudget = 64 << 20

func (r *recordReader) parse() (record, error) {
	if err := r.feed.startRecord(); err != nil {
		return record{}, err
	}
	parsed := record{line: r.feed.firstLine, lastLine: r.feed.firstLine}
	line := r.feed.text[:len(r.feed.text)-1]
	if bytes.Count(line, []byte(string(r.separator))) > maxCells {
		return record{}, Finding{Line: parsed.line, What: fmt.Sprintf("the line has more than %d separators", maxCells)}
	}
	if !r.quotes || len(line) == 0 {
		parsed.cells = strings.Split(string(line), string(r.separator))
		return parsed, nil
	}
	for spent := 0; ; spent += len(r.feed.text) {
		cells, err := r.parser.Read()
		parsed.cells, parsed.lastLine = cells, r.feed.lines.Number()
		if r.feed.err != nil {
			return record{}, r.feed.err
		}
		fault, isFault := errors.AsType[*csv.ParseError](err)
		if !isFault {
			return parsed, err
		}
		if r.feed.ended {
			return record{}, Finding{Line: parsed.line, What: "a quote is opened and never closed", Remedy: quoteRemedy}
		}
		if spent > mendingBudget {
			return record{}, Finding{Line: parsed.line, What: "the row has too many quotes out of place", Remedy: quoteRemedy}
		}
		if !r.mend(fault) {
			return record{}, misplacedQuote(parsed)
		}
		parsed.mended = true
	}
}

const quoteRemedy = "correct it, or give --no-quotes if quotes are ordinary characters in this file"

func misplacedQuote(in record) Finding {
	what := "a quoted cell goes on after its closing quote"
	if in.lastLine > in.line {
		what = fmt.Sprintf("a quote is opened, and not properly closed on line %d", in.lastLine)
	}
	return Finding{Line: in.line, What: what, Remedy: quoteRemedy}
}

// excelText is how exports keep a spreadsheet from taking a code for a number: ="007".
var excelText = regexp.MustCompile(`^="([^"]*)"$`)

// mend rewrites the cell at fault, which is on the last line fed, so that the record can be parsed again.
func (r *recordReader) mend(fault *csv.ParseError) bool {
	text := string(r.feed.text)
	separator := string(r.separator)
	lineStart := strings.LastIndexByte(text[:len(text)-1], '\n') + 1
	quote := lineStart + fault.Column - 1
	end := quote + strings.IndexAny(text[quote:], separator+"\n")

	if errors.Is(fault, csv.ErrQuote) { // Only spaces may follow a closing quote.
		r.feed.restart(text[:quote+1] + text[end:])
		return trim(text[quote+1:end]) == ""
	}
	start := lineStart
	if previous := strings.LastIndex(text[lineStart:quote], separator); previous >= 0 {
		start += previous + len(separator)
	}
	if trim(text[start:quote]) == "" { // Spaces before an opening quote
		r.feed.restart(text[:start] + text[quote:])
		return true
	}
	// A quote within a cell is an ordinary character, as in: 5" nails
	cell := excelText.ReplaceAllString(text[start:end], "$1")
	r.feed.restart(text[:start] + `"` + strings.ReplaceAll(cell, `"`, `""`) + `"` + text[end:])
	return true
}

// feed hands the parser one line at a time, so that it never reads beyond a record, and keeps that record's text.
type feed struct {
	lines     *textfile.Lines
	firstLine int
	text      []byte // the record's lines so far, each ending in LF
	fed       int    // how much of text the parser has
	ended     bool   // the parser asked for more than the file has
	err       error
}

func (f *feed) startRecord() error {
	f.text, f.fed = f.text[:0], 0
	f.firstLine = f.lines.Number() + 1
	return f.addLine()
}

func (f *feed) restart(text string) { f.text, f.fed = append(f.text[:0], text...), 0 }

func (f *feed) addLine() error {
	line, err := f.lines.Next()
	if err != nil {
		return err
	}
	if len(f.text)+len(line) > textfile.MaxLine {
		what := fmt.Sprintf("a quote is opened, and not closed within the limit of %d MiB for a row", textfile.MaxLine>>20)
		return Finding{Line: f.firstLine, What: what, Remedy: quoteRemedy}
	}
	f.text = append(append(f.text, line...), '\n')
	return nil
}

func (f *feed) Read(buffer []byte) (int, error) {
	if f.fed == len(f.text) {
		err := f.addLine()
		f.ended = errors.Is(err, io.EOF)
		if !f.ended {
			f.err = err
		}
		if err != nil {
			return 0, err
		}
	}
	n := copy(buffer, f.text[f.fed:])
	if end := bytes.IndexByte(buffer[:n], '\n'); end >= 0 {
		n = end + 1
	}
	f.fed += n
	return n, nil
}
