package csvfile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/textfile"
)

// maxTitleRecords bounds the records above a header that is to be found without help.
const maxTitleRecords = 50

// findHeader returns the place of the header among the sample's records.
func (s sample) findHeader() (int, error) {
	used := s.usedColumns()
	if used < 2 {
		return s.headerOfOneColumn(), nil
	}
	first := slices.IndexFunc(s.records, func(r record) bool { return !s.isTitle(r) })
	if first < 0 || first > maxTitleRecords {
		return 0, nil
	}
	header, err := s.afterDetails(first, used)
	if err != nil {
		return 0, err
	}
	if s.looksLikeData(header) {
		line := s.records[header].line
		what := "this looks like data, not like the names of columns: " + s.excerpt(s.records[header])
		remedy := fmt.Sprintf("give --no-header, or --header-line %d to take it as the names", line)
		if header > 0 {
			remedy += ", or --separator none if the file has one column"
		}
		return 0, Finding{Line: line, What: what, Remedy: remedy}
	}
	return header, nil
}

// usedColumns counts the columns that hold anything.
func (s sample) usedColumns() int {
	used := map[int]bool{}
	for _, r := range s.records {
		for i, cell := range r.cells {
			if len(r.cells) == s.width && trim(cell) != "" {
				used[i] = true
			}
		}
	}
	return len(used)
}

// headerOfOneColumn passes over comments, and over a title that an empty line sets apart.
func (s sample) headerOfOneColumn() int {
	at := 0
	for at < len(s.records)-1 && strings.HasPrefix(s.records[at].cells[0], "# ") && s.records[at].line <= maxTitleRecords {
		at++
	}
	if at > 0 && isNumber(s.records[at].cells[0]) { // The last was a name such as "# of rooms".
		return at - 1
	}
	if at+2 < len(s.records) && s.gapAfter(at) && !s.gapAfter(at+1) && s.namesNumbers(at+1) {
		return at + 1
	}
	return at
}

func (s sample) gapAfter(i int) bool { return s.records[i+1].line > s.records[i].lastLine+1 }

// isTitle recognises a comment, or a lone cell. The header of a series and its unnamed index, ",price", is neither.
func (s sample) isTitle(r record) bool {
	if strings.HasPrefix(r.cells[0], "#") && len(r.cells) != s.width {
		return true
	}
	return r.filled() == 1 && (s.width > 2 || trim(r.cells[0]) != "")
}

// afterDetails passes over lines of several cells that are not the header either: the details of an export, or
// the names of groups of columns. The header is then the first record to name every column.
func (s sample) afterDetails(first, used int) (int, error) {
	namesAll := func(r record) bool {
		unnamedIndex := trim(r.cells[0]) == "" && r.filled() == used-1
		return r.filled() >= used || unnamedIndex
	}
	full := first + slices.IndexFunc(s.records[first:], namesAll)
	if full < first || full > maxTitleRecords {
		return first, nil
	}
	// In a narrow table, details fill as many cells as the header does.
	for full+1 < len(s.records) && strings.HasSuffix(trim(s.records[full].cells[0]), ":") && s.records[full].filled() == 2 && !s.namesNumbers(full) {
		full++
	}
	if detached := s.afterGap(full); detached > 0 {
		return detached, nil
	}
	if full == first || slices.ContainsFunc(s.records[full].cells, isNumber) && !namesYears(s.records[full]) {
		return first, nil
	}
	sparse := !slices.ContainsFunc(s.records[first:full], func(r record) bool { return r.filled() > max(2, (used+1)/2) })
	switch {
	case !sparse:
		return first, nil
	case s.gapAfter(full-1) || s.namesNumbers(full):
		return full, nil
	case s.namesNumbers(first) || full > first+1 || len(s.records[first].cells) == used-1:
		return first, nil
	}
	one, other := s.records[first].line, s.records[full].line
	what := fmt.Sprintf("the header may be this line, which does not name every column, or line %d", other)
	return 0, Finding{Line: one, What: what, Remedy: fmt.Sprintf("give --header-line %d or --header-line %d", one, other)}
}

// afterGap finds a header that follows an empty line, below a few details of two cells each. It returns 0 if there is none.
func (s sample) afterGap(from int) int {
	const mostDetails = 10
	for i := from; i < min(from+mostDetails, len(s.records)-2) && s.records[i].filled() <= 2; i++ {
		if !s.gapAfter(i) {
			continue
		}
		next := s.records[i+1]
		isData := slices.ContainsFunc(next.cells, isNumber)
		if !isData && next.filled() > 1 && s.namesNumbers(i+1) && !s.startsNumbers(from, i) {
			return i + 1
		}
		break
	}
	return 0
}

// startsNumbers reports whether the records from first to last are already a header and rows with a column of numbers.
func (s sample) startsNumbers(first, last int) bool {
	return last > first+1 && sample{records: s.records[first : last+1]}.namesNumbers(0)
}

// namesNumbers reports whether a record has a word above a column of numbers, which is the mark of a header.
func (s sample) namesNumbers(at int) bool {
	for column, name := range s.records[at].cells {
		name = trim(name)
		if name != "" && !isNumber(name) && !isMissing(name) && holdsNumbers(s.records[at+1:], column) {
			return true
		}
	}
	return false
}

// holdsNumbers reports whether a column starts with a number, and has more of them than of words.
func holdsNumbers(records []record, column int) bool {
	numbers, words := 0, 0
	for _, r := range records {
		if column >= len(r.cells) || trim(r.cells[column]) == "" || isMissing(trim(r.cells[column])) {
			continue
		}
		switch {
		case isNumber(r.cells[column]):
			numbers++
		case numbers == 0:
			return false
		default:
			words++
		}
	}
	return numbers > words
}

func (s sample) looksLikeData(at int) bool {
	r := s.records[at]
	pandasDefault := len(r.cells) > 1 && r.cells[0] == "" && r.cells[1] == "0"
	return slices.ContainsFunc(r.cells, isNumber) && !s.namesNumbers(at) && !namesYears(r) && !pandasDefault
}

// namesYears recognises a header such as "country,2019,2020".
func namesYears(r record) bool {
	var years []int
	for _, cell := range r.cells {
		if !isNumber(cell) {
			continue
		}
		year, err := strconv.Atoi(trim(cell))
		if err != nil || year < 1800 || year > 2200 {
			return false
		}
		years = append(years, year)
	}
	// Two years far apart may be a birth and a death.
	for i := 1; i < len(years); i++ {
		step := max(years[i]-years[i-1], years[i-1]-years[i])
		if step == 0 || step > 10 {
			return false
		}
	}
	return len(years) > 1
}

func (s sample) excerpt(r record) string {
	return textfile.Excerpt(strings.TrimRight(strings.Join(r.cells, string(s.separator)), string(s.separator)))
}

// cleanName trims a name, and makes one space of the line ends and spaces within it.
func cleanName(cell string) string {
	return norm.NFC.String(strings.Join(strings.Fields(strings.ReplaceAll(trim(cell), "\x00", " ")), " "))
}

// nameColumns gives every column a name of its own. A column named rowid would hide the ids that an index returns.
func (f *File) nameColumns(header record) {
	wanted := map[string]bool{}
	for _, cell := range header.cells {
		wanted[sqltext.Fold(cleanName(cell))] = true
	}
	taken := map[string]bool{"rowid": true}
	repeats := map[string]int{}
	for i, cell := range header.cells {
		given := cleanName(cell)
		base := given
		if given == "" {
			base = fmt.Sprintf("column_%d", i+1)
		}
		name := base
		for taken[sqltext.Fold(name)] || name != given && wanted[sqltext.Fold(name)] {
			repeats[sqltext.Fold(base)]++
			name = fmt.Sprintf("%s_%d", base, 1+repeats[sqltext.Fold(base)])
		}
		if given != "" && name != given {
			f.warn(header.line, "", "the name %q is taken, so column %d is called %q", given, i+1, name)
		}
		taken[sqltext.Fold(name)] = true
		f.Columns = append(f.Columns, Column{Name: name, place: i, unnamed: given == ""})
	}
}
