package csvfile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"
)

// NoSeparator is the separator of a file with one column. It is a character that no text holds.
const NoSeparator = '\uffff'

// separators are those that are guessed.
var separators = []rune{'\t', ',', ';', '|'}

// SeparatorName returns a word for a separator.
func SeparatorName(separator rune) string {
	names := map[rune]string{',': "comma", ';': "semicolon", '\t': "tab", '|': "bar", ' ': "space", NoSeparator: "none"}
	if name, ok := names[separator]; ok {
		return name
	}
	return string(separator)
}

// ParseSeparator reads a separator, or the word for it.
func ParseSeparator(text string) (rune, error) {
	for _, separator := range append([]rune{' ', NoSeparator}, separators...) {
		if text == SeparatorName(separator) {
			return separator, nil
		}
	}
	if text == `\t` {
		return '\t', nil
	}
	separator, size := utf8.DecodeRuneInString(text)
	if size != len(text) || separator == utf8.RuneError || strings.ContainsRune("\"\r\n\x00", separator) {
		return 0, fmt.Errorf("%q is not comma, semicolon, tab, bar, space, none, or one character other than a quote", text)
	}
	return separator, nil
}

// The separator and the header are judged on the start of the file.
const (
	sampleRecords = 200
	sampleBytes   = 4 << 20
)

// A sample is the first records of a file, as one separator parts them.
type sample struct {
	separator rune
	records   []record
	// fault is what ended the sample early, if anything did.
	fault error
	// width is the usual number of cells, and fitting counts the records that have it.
	width, fitting int
	mended         int
}

// chooseSeparator returns the sample of the separator that gives the most records of one width.
func (f *File) chooseSeparator(ctx context.Context) (sample, error) {
	declared, firstLine, err := f.declaredSeparator(ctx)
	if err != nil {
		return sample{}, err
	}
	firstLine = max(firstLine, f.options.HeaderLine)
	if f.options.NoHeader {
		firstLine = max(firstLine, f.options.DataLine)
	}
	if declared != 0 {
		return f.takeSample(ctx, declared, firstLine)
	}
	var tables []sample
	var oneColumn sample
	for _, separator := range separators {
		s, err := f.takeSample(ctx, separator, firstLine)
		if err != nil {
			return sample{}, err
		}
		if s.isTable() {
			tables = append(tables, s)
		}
		if separator == ',' {
			oneColumn = s
		}
	}
	if len(tables) == 0 {
		oneColumn.width = 1
		return oneColumn, nil
	}
	slices.SortStableFunc(tables, compareSamples)
	// Tabs are rare in text, and bars are common in lists, so only this tie leaves a doubt.
	if len(tables) > 1 && compareSamples(tables[0], tables[1]) == 0 && tables[0].separator == ',' && tables[1].separator == ';' {
		what := fmt.Sprintf("commas would part this file into %d columns, and semicolons into %d", tables[0].width, tables[1].width)
		return sample{}, Finding{Line: tables[0].records[0].line, What: what, Remedy: "give --separator comma or --separator semicolon"}
	}
	return tables[0], nil
}

// compareSamples puts the likelier first.
func compareSamples(a, b sample) int {
	if a.fitting != b.fitting {
		return b.fitting - a.fitting
	}
	return a.mended - b.mended
}

// separatorLine is Excel's way to declare the separator.
var separatorLine = regexp.MustCompile(`(?i)^"?sep=([^"\x00\x{fffd}])"?[,;\s]*$`)

// declaredSeparator returns that of the options or of the first line, or 0, and the line at which to go on.
func (f *File) declaredSeparator(ctx context.Context) (separator rune, nextLine int, err error) {
	lines, err := f.text.Lines(ctx)
	if err != nil {
		return 0, 0, err
	}
	line, err := lines.Next()
	if err != nil && !errors.Is(err, io.EOF) {
		return 0, 0, err
	}
	if f.options.Separator == 0 && otherSyntax.Match(line) {
		return 0, 0, Finding{Line: 1, What: "this is JSON, HTML or XML, not CSV", Remedy: "if it is CSV after all, give --separator"}
	}
	match := separatorLine.FindSubmatch(line)
	switch {
	case match == nil:
		return f.options.Separator, 1, nil
	case f.options.Separator != 0:
		return f.options.Separator, 2, nil
	}
	separator, _ = utf8.DecodeRune(match[1])
	return separator, 2, nil
}

var otherSyntax = regexp.MustCompile(`(?i)^\s*([\[{]\s*$|\[?\s*\{\s*"|<(\?xml|!doctype|html|table)\b)`)

func (f *File) takeSample(ctx context.Context, separator rune, firstLine int) (sample, error) {
	reader, err := f.records(ctx, firstLine, separator)
	if err != nil {
		return sample{}, err
	}
	s := sample{separator: separator}
	for size := 0; len(s.records) < sampleRecords && size < sampleBytes; size += len(reader.feed.text) {
		next, err := reader.next()
		if errors.Is(err, io.EOF) {
			break
		}
		if _, isFinding := errors.AsType[Finding](err); isFinding {
			s.fault = err // Another separator may do better.
			break
		}
		if err != nil {
			return sample{}, err
		}
		s.records = append(s.records, next)
	}
	s.measure()
	return s, nil
}

// measure finds the width above 1 that accounts for the most cells.
func (s *sample) measure() {
	s.width = 1
	counts := map[int]int{}
	rivalSeen := false // a line that may be the header of a table parted by semicolons or tabs
	for _, r := range s.records {
		if s.separator == ',' && slices.ContainsFunc(r.cells, holdsRivalOfComma) {
			isRivalsRow := len(r.cells) > 1 && hasOnlyDecimalCommas(r)
			if isRivalsRow && rivalSeen {
				continue
			}
			rivalSeen = rivalSeen || !isRivalsRow
		}
		width := len(r.cells)
		if width == 1 {
			continue
		}
		if r.mended {
			s.mended++
		}
		counts[width]++
		if counts[width]*width > s.fitting*s.width {
			s.width, s.fitting = width, counts[width]
		}
	}
	// A header may lack the separator with which each row ends, or be the only line to have one.
	s.fitting = max(s.fitting, min(s.fitting+counts[s.width-1]+counts[s.width+1], s.fitting+1))
}

// hasOnlyDecimalCommas recognises a line such as "tea;1,5;2,25" that was parted at its commas.
func hasOnlyDecimalCommas(r record) bool {
	for i := 1; i < len(r.cells); i++ {
		before := r.cells[i-1]
		if before == "" || digitCount(before[len(before)-1:]) == 0 || digitCount(r.cells[i]) == 0 {
			return false
		}
	}
	return true
}

func holdsRivalOfComma(cell string) bool { return strings.ContainsAny(cell, ";\t") }

// seemsSpaceSeparated recognises a single column whose lines have equally many words, with numbers among them.
func (s sample) seemsSpaceSeparated() bool {
	count := len(strings.Fields(s.records[0].cells[0]))
	hasNumbers := false
	for _, r := range s.records {
		words := strings.Fields(r.cells[0])
		if len(r.cells) > 1 || len(words) != count || isNumber(r.cells[0]) {
			return false
		}
		hasNumbers = hasNumbers || slices.ContainsFunc(words, isNumber)
	}
	return count > 1 && hasNumbers
}

// isTable tells a table from a single column in which some values hold the separator.
func (s sample) isTable() bool {
	first := slices.IndexFunc(s.records, func(r record) bool { return len(r.cells) > 1 })
	switch {
	case s.width == 1:
		return false
	case first == 0:
		return true
	}
	return first <= maxTitleRecords && s.fitting >= 2 && 3*s.fitting >= 2*(len(s.records)-first)
}
