package csvfile

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/textfile"
)

// inferColumns gives each column its type, and drops those with neither a name nor a value.
func (f *File) inferColumns(profiles []profile) error {
	for name, given := range f.options.Types {
		column, err := f.column(name)
		if err != nil {
			return err
		}
		column.Type = given
	}
	var kept []Column
	for i := range f.Columns {
		column, p := &f.Columns[i], &profiles[i]
		if column.unnamed && p.filled.count+p.missing.count == 0 {
			continue
		}
		if column.unnamed && !f.options.NoHeader {
			f.warn(f.header.line, "", "column %d has no name, and is called %q", i+1, column.Name)
		}
		if err := f.inferColumn(column, p, profiles); err != nil {
			return err
		}
		kept = append(kept, *column)
	}
	f.Columns = kept
	return nil
}

func (f *File) inferColumn(c *Column, p *profile, all []profile) error {
	var sure bool
	c.notation, sure = f.chooseNotation(p, all)
	r := &p.readings[c.notation]
	c.boolean = p.booleans > 0 && p.booleans == p.filled.count
	if c.Type == "" {
		c.Type = f.inferType(c, p, r)
	}
	c.Nulls = f.RowCount - p.filled.count
	if c.Type == Text {
		c.Nulls -= p.missing.count
		f.describeText(c, p)
		return nil
	}
	if err := f.checkNotation(c, p, sure); err != nil {
		return err
	}
	// A word is a unit only if every number has it.
	if isSymbol(r.unit) || r.withUnit.count == r.numbers {
		c.unit = r.unit
	}
	// Among commas that part cells, "1,2" may as well be a list.
	withComma := p.readings[decimalPoint].strays
	if c.notation == decimalComma && f.Separator == ',' && f.options.Decimal == 0 && len(all) > 1 && withComma.count > 0 {
		f.warn(withComma.line, "--type "+textfile.ShellWord(c.Name+"=text")+" keeps it as typed",
			"read %s in column %q with a decimal comma", textfile.Excerpt(withComma.text), c.Name)
	}
	f.describeNumbers(c, p)
	return nil
}

// chooseNotation asks the options, then the column's own cells, then the other columns.
func (f *File) chooseNotation(p *profile, all []profile) (chosen notation, sure bool) {
	pointStrays, commaStrays := p.readings[decimalPoint].strays.count, p.readings[decimalComma].strays.count
	switch {
	case f.options.Decimal == ',':
		return decimalComma, true
	case f.options.Decimal == '.', pointStrays < commaStrays:
		return decimalPoint, true
	case commaStrays < pointStrays:
		return decimalComma, true
	case p.twoWays.count == 0:
		return decimalPoint, true
	}
	points, commas := false, false
	for i := range all {
		point, comma := &all[i].readings[decimalPoint], &all[i].readings[decimalComma]
		points = points || point.proves(comma)
		commas = commas || comma.proves(point)
	}
	if commas && !points {
		return decimalComma, true
	}
	return decimalPoint, points && !commas
}

// proves reports whether a column is numbers in this reading and not in the other.
func (r *reading) proves(other *reading) bool {
	return r.allNumbers() && other.strays.count > 0 && r.codes.count == 0 && r.lookalikes.count < r.numbers
}

// checkNotation deals with a column whose own cells, such as 1,234 or 1.234, leave the notation open.
// Where commas part the cells, the decimal mark is nearly always the point.
func (f *File) checkNotation(c *Column, p *profile, sure bool) error {
	undecided := p.readings[decimalPoint].strays.count == p.readings[decimalComma].strays.count
	if f.options.Decimal != 0 || p.twoWays.count == 0 || !undecided {
		return nil
	}
	decimal, thousands := c.notation.marks()
	switch cell := p.twoWays; {
	case !sure && f.Separator != ',':
		what := fmt.Sprintf("%s in column %q may be %s or %s",
			textfile.Excerpt(cell.text), c.Name, readAs(cell.text, decimalPoint), readAs(cell.text, decimalComma))
		return Finding{Line: cell.line, What: what, Remedy: "give --decimal point for the first, or --decimal comma for the second"}
	case !sure && strings.ContainsRune(cell.text, thousands):
		f.warnOfNotation(c, cell)
	case p.plain > 0 && strings.ContainsRune(p.round.text, decimal):
		// Whoever writes 975 without decimals would hardly write 52.000 for 52.
		f.warnOfNotation(c, p.round)
	}
	return nil
}

func (f *File) warnOfNotation(c *Column, cell tally) {
	other, flag := decimalComma, "--decimal comma"
	if c.notation == decimalComma {
		other, flag = decimalPoint, "--decimal point"
	}
	f.warn(cell.line, flag+" reads it as "+readAs(cell.text, other),
		"read %s in column %q as %s", textfile.Excerpt(cell.text), c.Name, readAs(cell.text, c.notation))
}

func readAs(cell string, in notation) string {
	n, _ := parseNumber(cell, in)
	return strconv.FormatFloat(n.real, 'f', -1, 64)
}

func (f *File) inferType(c *Column, p *profile, r *reading) Type {
	if c.boolean {
		return Integer
	}
	if r.numbers == 0 {
		return Text
	}
	obstacle, isCode := r.obstacle()
	switch {
	case obstacle.count > 0:
		f.explainText(c, p, obstacle, isCode)
		return Text
	case r.fractions == 0:
		return Integer
	case r.inexact > 0:
		return Numeric
	}
	return Real
}

// alphanumericCode matches the likes of C536379 and 85123A.
var alphanumericCode = regexp.MustCompile(`^([A-Z]+[-_]?\d|\d+[-_]?[A-Z])[A-Z\d_-]*$`)

// obstacle returns the cells that keep a column from being numbers, and whether they show it to hold codes.
func (r *reading) obstacle() (cells tally, isCode bool) {
	switch {
	case r.codes.count > 0:
		return r.codes, true
	case r.strays.count == 0 && r.withUnit.count == r.numbers && !isSymbol(r.unit):
		return r.withUnit, len(r.unit) == 1 && alphanumericCode.MatchString(r.withUnit.text)
	case !isSymbol(r.unit) && (r.strays.count == 0 || r.withUnit.line < r.strays.line):
		return r.withUnit, alphanumericCode.MatchString(r.withUnit.text)
	case r.strays.count > 0:
		return r.strays, alphanumericCode.MatchString(r.strays.text)
	case r.otherUnits.count > 0:
		return r.otherUnits, false
	case r.unit == "%" && r.withUnit.count < r.numbers: // Beside 50%, 0.5 may mean the same.
		return r.withUnit, false
	case r.lookalikes.count == r.numbers:
		return r.lookalikes, false
	case r.fractions == 0:
		return r.bareExponents, true
	}
	return tally{}, false
}

// explainText says why a column with numbers is text. Unless it holds codes, its owner probably expects numbers, and is warned.
func (f *File) explainText(c *Column, p *profile, obstacle tally, isCode bool) {
	r := &p.readings[c.notation]
	if 2*max(p.readings[decimalPoint].numbers, p.readings[decimalComma].numbers) < p.filled.count {
		return
	}
	cell := textfile.Excerpt(obstacle.text)
	if isCode {
		c.remark("codes, such as %s on line %d", cell, obstacle.line)
		return
	}
	c.remark("%s on line %d is no plain number", cell, obstacle.line)
	remedy := c.numericFlag() + " stores its numbers as numbers"
	switch {
	case obstacle.line == f.lastRowLine && obstacle.count == 1:
		remedy += ", and " + f.footerFlag() + " leaves out the last row"
	case r.strays.count > 0:
		remedy += ", and --null makes a given text NULL"
	}
	f.warn(obstacle.line, remedy, "%s makes column %q text, in which '9' > '10'", cell, c.Name)
}

func (f *File) describeText(c *Column, p *profile) {
	if p.decomposed.count > 0 && !f.options.Verbatim {
		c.remark("accents joined to their letters in %s", counted(p.decomposed.count, "cell"))
	}
	if spaces := p.noBreakSpaces; spaces.count > 0 {
		f.warn(spaces.line, "", "%s in column %q has a no-break space, which a typed space does not match", textfile.Excerpt(spaces.text), c.Name)
	}
}

func (f *File) describeNumbers(c *Column, p *profile) {
	if c.boolean {
		c.remark("true is 1, false is 0")
	}
	if c.notation == decimalComma && (p.twoWays.count > 0 || p.readings[decimalPoint].strays.count > 0) {
		c.remark("decimal comma")
	}
	if c.unit != "" {
		c.remark("in %s", c.unit)
	}
	if p.missing.count > 0 {
		c.remark("NULL for %s such as %s on line %d", counted(p.missing.count, "cell"), textfile.Excerpt(p.missing.text), p.missing.line)
	}
}
