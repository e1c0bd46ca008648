package csvfile

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// A notation is a way to write numbers, named for its decimal mark. The other mark may part the thousands.
type notation int

const (
	decimalPoint notation = iota
	decimalComma
)

var notations = [...]notation{decimalPoint, decimalComma}

func (n notation) marks() (decimal, thousands rune) {
	if n == decimalComma {
		return ',', '.'
	}
	return '.', ','
}

// A number is what a cell says in one notation.
type number struct {
	real    float64
	integer int64
	whole   bool   // integer holds the value exactly
	unit    string // what stands beside the digits: "$", "%", "kg"
	// code marks digits that a number would not give back: 007, +4722334455, or too many for 64 bits.
	code bool
	// lookalike marks a form that is as often something else: a phone number, an IP address, "(1)", "1.".
	lookalike bool
	// bareExponent marks the form 12E3, which among whole numbers is a code.
	bareExponent bool
}

// maxExact is the size up to which a float64 holds every integer.
const maxExact = 1 << 53

// longestNumber keeps long text from being examined.
const longestNumber = 400

// parsePlain reads the commonest cell quickly: a whole number that is the same in both notations.
func parsePlain(cell string) (number, bool) {
	digits := strings.TrimPrefix(cell, "-")
	if digits == "" || len(digits) > 18 || digits[0] == '0' && len(digits) > 1 || digitCount(digits) < len(digits) {
		return number{}, false
	}
	integer, err := strconv.ParseInt(cell, 10, 64)
	return number{real: float64(integer), integer: integer, whole: true}, err == nil
}

// parseNumber reads a trimmed cell.
func parseNumber(cell string, in notation) (number, bool) {
	if plain, ok := parsePlain(cell); ok {
		return plain, true
	}
	if len(cell) > longestNumber {
		return number{}, false
	}
	if !isASCII(cell) {
		cell = strings.ReplaceAll(width.Fold.String(cell), "−", "-")
	}
	if !strings.ContainsAny(cell, "0123456789") {
		return parseInfinity(cell)
	}
	body, around := unwrap(cell)
	n, ok := parseUnsigned(body, in, around.negative)
	n.unit = around.unit
	n.lookalike = n.lookalike || around.bookkeeping && n.whole
	isPhoneNumber := cell[0] == '+' && len(body) >= 8 && digitCount(body) == len(body)
	n.code = n.code || isPhoneNumber
	return n, ok
}

// isNumber reports whether a cell is a number in either notation, with no word beside it.
func isNumber(cell string) bool {
	for _, in := range notations {
		n, ok := parseNumber(trim(cell), in)
		if ok && isSymbol(n.unit) {
			return true
		}
	}
	return false
}

func parseInfinity(cell string) (number, bool) {
	word := strings.TrimLeft(cell, "+-")
	if len(cell) > len(word)+1 || !strings.EqualFold(word, "inf") && !strings.EqualFold(word, "infinity") {
		return number{}, false
	}
	if cell[0] == '-' {
		return number{real: math.Inf(-1), lookalike: true}, true
	}
	return number{real: math.Inf(1), lookalike: true}, true
}

// wrapping is what stands around a number's digits.
type wrapping struct {
	negative    bool
	bookkeeping bool // the sign is written (5) or 5-
	unit        string
}

// unwrap takes off one sign and one unit, in either order: -$5, $-5, ($5), $(5), 5- €.
func unwrap(cell string) (body string, around wrapping) {
	body, signed := around.takeSign(cell)
	first, size := utf8.DecodeRuneInString(body)
	if unicode.Is(unicode.Sc, first) {
		around.unit, body = body[:size], trim(body[size:])
	} else {
		const longestUnit = 4
		rest := strings.TrimRightFunc(body, isUnitRune)
		if unit := body[len(rest):]; unit != "" && utf8.RuneCountInString(unit) <= longestUnit {
			around.unit, body = unit, trim(rest)
		}
	}
	if !signed {
		body, _ = around.takeSign(body)
	}
	return body, around
}

func (w *wrapping) takeSign(text string) (rest string, found bool) {
	switch last := len(text) - 1; {
	case last < 1:
		return text, false
	case text[0] == '+' || text[0] == '-':
		w.negative = text[0] == '-'
		return text[1:], true
	case text[0] == '(' && text[last] == ')':
		w.negative, w.bookkeeping = true, true
		return text[1:last], true
	case text[last] == '-':
		w.negative, w.bookkeeping = true, true
		return text[:last], true
	}
	return text, false
}

func isUnitRune(r rune) bool {
	return unicode.IsLetter(r) || r == '%' || unicode.In(r, unicode.Sc, unicode.So, unicode.No)
}

// isSymbol reports whether a unit is none, a currency sign or %. A word might instead be part of a code, as in 12B.
func isSymbol(unit string) bool {
	first, size := utf8.DecodeRuneInString(unit)
	return unit == "" || size == len(unit) && (first == '%' || unicode.Is(unicode.Sc, first))
}

// groupedCode matches an IP address, or a phone number in threes.
var groupedCode = regexp.MustCompile(`^([12]?\d?\d(\.[012]\d\d){3}|\d{3} \d{3} \d{3})$`)

func parseUnsigned(body string, in notation, negative bool) (n number, ok bool) {
	decimal, thousands := in.marks()
	mantissa, exponent := body, ""
	if at := strings.IndexAny(body, "eE"); at >= 0 {
		mantissa, exponent = body[:at], body[at:]
	}
	grouped, fraction, hasMark := strings.Cut(mantissa, string(decimal))
	digits, ok := ungroup(grouped, thousands)
	if !ok || digitCount(fraction) < len(fraction) || digits == "" && fraction == "" || strings.Contains(exponent, "_") {
		return number{}, false
	}
	if exponent != "" && len(digits) < len(grouped) { // In 3.000E+03, the point is a decimal one.
		return number{}, false
	}
	n.code = len(digits) > 1 && digits[0] == '0'
	n.lookalike = hasMark && fraction == "" || len(digits) < len(grouped) && groupedCode.MatchString(body)
	n.bareExponent = !hasMark && len(exponent) > 1 && digitCount(exponent[1:]) > 0

	sign := ""
	if negative {
		sign = "-"
	}
	var err error
	n.real, err = strconv.ParseFloat(sign+digits+"."+fraction+exponent, 64)
	if err != nil && !math.IsInf(n.real, 0) {
		return number{}, false
	}
	if exponent == "" && strings.Trim(fraction, "0") == "" {
		integer, err := strconv.ParseInt(sign+"0"+digits, 10, 64)
		n.integer, n.whole = integer, err == nil
		n.code = n.code || !n.whole && !hasMark
	}
	if exponent != "" && n.real == math.Trunc(n.real) && math.Abs(n.real) < maxExact { // R writes 1e+06
		n.integer, n.whole = int64(n.real), true
	}
	return n, true
}

// ungroup returns the digits of 1234567, 1,234,567 or India's 12,34,567. Spaces and apostrophes serve as marks too.
func ungroup(text string, thousands rune) (digits string, ok bool) {
	lead := digitCount(text)
	if lead == len(text) {
		return text, true
	}
	mark, _ := utf8.DecodeRuneInString(text[lead:])
	if lead == 0 || lead > 3 || text[0] == '0' || mark != thousands && !strings.ContainsRune(" \u00a0\u2009\u202f'’", mark) {
		return "", false
	}
	groups := strings.Split(text, string(mark))
	innerSize := 3
	if mark == ',' && lead < 3 && len(groups[1]) == 2 {
		innerSize = 2
	}
	for i, group := range groups[1:] {
		size := innerSize
		if i == len(groups)-2 {
			size = 3
		}
		if len(group) != size || digitCount(group) != size {
			return "", false
		}
	}
	return strings.Join(groups, ""), true
}

// digitCount counts the digits with which text starts.
func digitCount(text string) int {
	for i := range len(text) {
		if text[i] < '0' || text[i] > '9' {
			return i
		}
	}
	return len(text)
}

func isASCII(text string) bool {
	for i := range len(text) {
		if text[i] >= utf8.RuneSelf {
			return false
		}
	}
	return true
}

// isMissing recognises what programs and people write for a number that is not there.
func isMissing(cell string) bool {
	const longest = len("#DIV/0!")
	if len(cell) > longest {
		return false
	}
	switch strings.ToLower(cell) {
	case "na", "n/a", "n.a.", "nan", "<na>", "null", "none", `\n`, "?", ".", "..", "-", "--", "–", "—",
		"#n/a", "#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!":
		return true
	}
	return false
}

func parseBoolean(cell string) (value int64, ok bool) {
	if strings.EqualFold(cell, "true") {
		return 1, true
	}
	return 0, strings.EqualFold(cell, "false")
}
