package value

import (
	"cmp"
	"strings"
)

// Collation is one of SQLite's built-in text orders. The numbers are part of the stored format.
type Collation uint8

// The built-in collations.
const (
	Binary Collation = iota
	NoCase
	RTrim
	// BinaryUTF16LE and BinaryUTF16BE are what BINARY means in a database of that encoding. They order ids only.
	BinaryUTF16LE
	BinaryUTF16BE
)

// BuiltinCollation returns the collation of that name, if SQLite has it built in.
func BuiltinCollation(name string) (Collation, bool) {
	for collation, builtin := range [...]string{"binary", "nocase", "rtrim"} {
		if compareNoCase(name, builtin) == 0 {
			return Collation(collation), true
		}
	}
	return Binary, false
}

// Compare orders two values as ORDER BY does in a UTF-8 database.
func Compare(a, b Value, collation Collation) int {
	switch {
	case a.typ == TypeInt && b.typ == TypeReal:
		return compareIntReal(a.Int(), b.Real())
	case a.typ == TypeReal && b.typ == TypeInt:
		return -compareIntReal(b.Int(), a.Real())
	case a.typ != b.typ:
		return cmp.Compare(a.typ, b.typ)
	case a.typ == TypeInt:
		return cmp.Compare(a.Int(), b.Int())
	case a.typ == TypeReal:
		return cmp.Compare(a.Real(), b.Real())
	case a.typ == TypeText && collation == NoCase:
		return compareNoCase(a.text, b.text)
	case a.typ == TypeText && collation == RTrim:
		return strings.Compare(strings.TrimRight(a.text, " "), strings.TrimRight(b.text, " "))
	case a.typ == TypeText && collation >= BinaryUTF16LE:
		return compareUTF16(a.text, b.text, collation == BinaryUTF16LE)
	default:
		return strings.Compare(a.text, b.text)
	}
}

// Equal reports whether Compare finds two values equal. It is quicker, as it mostly need not read a text to tell.
func Equal(a, b *Value, collation Collation) bool {
	switch {
	case a.typ == TypeInt && b.typ == TypeInt:
		return a.bits == b.bits
	case a.typ == TypeText && b.typ == TypeText && collation == Binary:
		return a.text == b.text
	}
	return Compare(*a, *b, collation) == 0
}

// CompareExact refines Compare to a total order in which only identical values tie.
func CompareExact(a, b Value, collation Collation) int {
	if order := Compare(a, b, collation); order != 0 {
		return order
	}
	return cmp.Or(cmp.Compare(a.typ, b.typ), cmp.Compare(a.bits, b.bits), strings.Compare(a.text, b.text))
}

// Canonical returns one value for all those that Compare finds equal to v.
func Canonical(v Value, collation Collation) Value {
	switch {
	case v.typ == TypeReal:
		if i, ok := v.Whole(); ok {
			return Int(i)
		}
	case v.typ == TypeText && collation == RTrim:
		return Text(strings.TrimRight(v.text, " "))
	case v.typ == TypeText && collation == NoCase:
		if end := strings.IndexByte(v.text, 0); end >= 0 {
			return Text(LowerASCII(v.text[:end]) + strings.Repeat("\x00", len(v.text)-end))
		}
		return Text(LowerASCII(v.text))
	}
	return v
}

// LowerASCII folds case as SQLite does for names and NOCASE: ASCII letters only.
func LowerASCII(s string) string {
	for i := range len(s) {
		if lower(s[i]) != s[i] {
			folded := []byte(s)
			for ; i < len(s); i++ {
				folded[i] = lower(s[i])
			}
			return string(folded)
		}
	}
	return s
}

func lower(c byte) byte {
	if 'A' <= c && c <= 'Z' {
		return c + 'a' - 'A'
	}
	return c
}

// compareNoCase stops at a NUL and then compares lengths, as SQLite's NOCASE does.
func compareNoCase(a, b string) int {
	for i := range min(len(a), len(b)) {
		if x, y := lower(a[i]), lower(b[i]); x != y {
			return cmp.Compare(x, y)
		}
		if a[i] == 0 {
			break
		}
	}
	return cmp.Compare(len(a), len(b))
}

// compareIntReal is exact even where the integer has no float64 of its own.
func compareIntReal(i int64, f float64) int {
	switch {
	case f < -0x1p63:
		return 1
	case f >= 0x1p63:
		return -1
	case i != int64(f):
		return cmp.Compare(i, int64(f))
	default:
		return cmp.Compare(float64(i), f)
	}
}
