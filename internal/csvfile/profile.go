package csvfile

import (
	"math"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/textfile"
)

// A profile sums up the cells of one column, in constant space.
type profile struct {
	filled   tally // neither empty nor a mark of a missing value
	missing  tally
	booleans int64
	readings [len(notations)]reading
	// twoWays are the cells that are different numbers in the two notations, such as 1,234.
	twoWays tally
	// round are those of them that end in 0, and plain counts the whole numbers without any mark.
	round tally
	plain int64

	noBreakSpaces, decomposed tally
}

// A reading sums up a column's cells as numbers in one notation.
type reading struct {
	numbers                          int64
	strays                           tally // no numbers
	codes, lookalikes, bareExponents tally
	fractions, inexact               int64 // inexact are whole numbers that a float64 would round
	sum                              float64

	// unit is the first that was seen. withUnit have it, and otherUnits have another.
	unit                 string
	withUnit, otherUnits tally
}

// add takes a trimmed cell that is not empty.
func (p *profile) add(line int, cell string) {
	if plain, ok := parsePlain(cell); ok {
		p.filled.add(line, cell)
		p.plain++
		p.readings[decimalPoint].add(line, cell, plain)
		p.readings[decimalComma].add(line, cell, plain)
		return
	}
	if isMissing(cell) {
		p.missing.add(line, cell)
		return
	}
	p.filled.add(line, cell)
	if _, ok := parseBoolean(cell); ok {
		p.booleans++
	}
	if !isASCII(cell) {
		p.addUnicode(line, cell)
	}
	// Past this many words, a column is plainly text, and the rest of it need not be parsed.
	const plainlyText = 1000
	if p.readings[decimalPoint].numbers+p.readings[decimalComma].numbers == 0 && p.filled.count > plainlyText {
		p.readings[decimalPoint].strays.add(line, cell)
		p.readings[decimalComma].strays.add(line, cell)
		return
	}
	var values []float64
	for _, in := range notations {
		n, ok := parseNumber(cell, in)
		if !ok {
			p.readings[in].strays.add(line, cell)
			continue
		}
		p.readings[in].add(line, cell, n)
		values = append(values, n.real)
	}
	if len(values) == 2 && values[0] != values[1] {
		p.twoWays.add(line, cell)
		if strings.HasSuffix(cell, "0") {
			p.round.add(line, cell)
		}
	}
}

func (p *profile) addUnicode(line int, cell string) {
	if strings.ContainsRune(cell, '\u00a0') {
		p.noBreakSpaces.add(line, cell)
	}
	if textfile.Compose(cell) != cell {
		p.decomposed.add(line, cell)
	}
}

func (r *reading) add(line int, cell string, n number) {
	r.numbers++
	r.sum += n.real
	switch {
	case n.bareExponent:
		r.bareExponents.add(line, cell)
	case !n.whole:
		r.fractions++
	case n.integer > maxExact || n.integer < -maxExact:
		r.inexact++
	}
	if n.code {
		r.codes.add(line, cell)
	}
	if n.lookalike {
		r.lookalikes.add(line, cell)
	}
	switch {
	case n.unit == "":
	case r.unit == "":
		r.unit = strings.Clone(n.unit)
		r.withUnit.add(line, cell)
	case n.unit == r.unit:
		r.withUnit.add(line, cell)
	default:
		r.otherUnits.add(line, cell)
	}
}

// allNumbers reports whether every cell is a number, perhaps with a currency or percent sign.
func (r *reading) allNumbers() bool {
	return r.numbers > 0 && r.strays.count == 0 && r.otherUnits.count == 0 && isSymbol(r.unit)
}

func (p *profile) allNumbers() bool {
	return p.readings[decimalPoint].allNumbers() || p.readings[decimalComma].allNumbers()
}

// addsUpTo reports whether a cell is the sum of the column, give or take rounding.
func (p *profile) addsUpTo(cell string) bool {
	for _, in := range notations {
		r := &p.readings[in]
		total, ok := parseNumber(cell, in)
		tolerance := 1e-9 * math.Abs(r.sum)
		if r.fractions > 0 {
			tolerance = 1e-3 * math.Abs(r.sum)
		}
		if ok && r.numbers > 1 && r.sum != 0 && math.Abs(total.real-r.sum) <= tolerance {
			return true
		}
	}
	return false
}
