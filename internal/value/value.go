// Package value holds SQLite's five kinds of value and compares them as SQLite does.
package value

import (
	"encoding/hex"
	"errors"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"
)

// Type is a storage class. The numbers are part of the stored format.
type Type uint8

// The storage classes, in SQLite's sort order.
const (
	TypeNull Type = iota
	TypeInt
	TypeReal
	TypeText
	TypeBlob
)

// Value is one SQL value; the zero Value is NULL. Two values are == when they
// agree in type and bytes, so a Value can key a map.
type Value struct {
	text  string
	bits  uint64
	typ   Type
	lossy bool
}

// Null returns NULL.
func Null() Value { return Value{} }

// Int returns an INTEGER.
func Int(i int64) Value { return Value{typ: TypeInt, bits: uint64(i)} }

// Bool returns 1 or 0.
func Bool(b bool) Value {
	if b {
		return Int(1)
	}
	return Int(0)
}

// Real returns a REAL, or NULL for a NaN as SQLite does.
func Real(f float64) Value {
	if math.IsNaN(f) {
		return Null()
	}
	return Value{typ: TypeReal, bits: math.Float64bits(f)}
}

// Text returns a TEXT.
func Text(s string) Value { return Value{typ: TypeText, text: s} }

// LossyText returns a TEXT whose UTF-16 original cannot be recovered from s.
func LossyText(s string) Value { return Value{typ: TypeText, text: s, lossy: true} }

// Blob returns a BLOB of the bytes of s.
func Blob(s string) Value { return Value{typ: TypeBlob, text: s} }

// Type returns the storage class.
func (v Value) Type() Type { return v.typ }

// IsNull reports whether v is NULL.
func (v Value) IsNull() bool { return v.typ == TypeNull }

// IsNumber reports whether v is an INTEGER or a REAL.
func (v Value) IsNumber() bool { return v.typ == TypeInt || v.typ == TypeReal }

// IsLossy reports whether v came from LossyText.
func (v Value) IsLossy() bool { return v.lossy }

// Int returns the number of an INTEGER.
func (v Value) Int() int64 { return int64(v.bits) }

// Real returns the number of a REAL.
func (v Value) Real() float64 { return math.Float64frombits(v.bits) }

// Text returns the bytes of a TEXT or a BLOB.
func (v Value) Text() string { return v.text }

// Clone returns v with bytes of its own, for keeping a borrowed value.
func (v Value) Clone() Value {
	v.text = strings.Clone(v.text)
	return v
}

// WithBytes returns a TEXT or a BLOB like v, whose bytes are this copy of v's.
func (v Value) WithBytes(copied string) Value {
	v.text = copied
	return v
}

// Whole returns the integer that v stands for without loss: an INTEGER, a REAL
// with no fraction, or TEXT in the form in which SQLite prints an integer.
func (v Value) Whole() (int64, bool) {
	switch v.typ {
	case TypeInt:
		return v.Int(), true
	case TypeReal:
		f := v.Real()
		return int64(f), f >= -0x1p63 && f < 0x1p63 && f == math.Trunc(f)
	case TypeText:
		var digits [20]byte
		// ParseInt allocates its error, which a build would pay for with every text key.
		if len(v.text) > len(digits) || strings.TrimLeft(v.text, "-0123456789") != "" {
			return 0, false
		}
		i, err := strconv.ParseInt(v.text, 10, 64)
		return i, err == nil && string(strconv.AppendInt(digits[:0], i, 10)) == v.text
	default:
		return 0, false
	}
}

// MayBeNumber reports whether v is text that numeric affinity turns into a number, such as '007' or ' 1e5'.
func (v Value) MayBeNumber() bool {
	if v.typ != TypeText {
		return false
	}
	// Some versions of SQLite stop reading at a NUL.
	text, _, _ := strings.Cut(v.text, "\x00")
	text = strings.Trim(text, " \t\n\v\f\r")
	if strings.TrimLeft(text, "0123456789+-.eE") != "" {
		return false
	}
	_, err := strconv.ParseFloat(text, 64)
	return err == nil || errors.Is(err, strconv.ErrRange)
}

// String shows v like an SQL literal, cut short if long. It is for messages only.
func (v Value) String() string {
	switch v.typ {
	case TypeInt:
		return strconv.FormatInt(v.Int(), 10)
	case TypeReal:
		s := strconv.FormatFloat(v.Real(), 'g', -1, 64)
		if !strings.ContainsAny(s, ".eI") {
			s += ".0"
		}
		return s
	case TypeText:
		return "'" + strings.ReplaceAll(Excerpt(v.text), "'", "''") + "'"
	case TypeBlob:
		return "x'" + Excerpt(hex.EncodeToString([]byte(v.text[:min(len(v.text), excerptBytes)]))) + "'"
	default:
		return "NULL"
	}
}

const excerptBytes = 80

// Excerpt cuts text to a length that suits a message.
func Excerpt(text string) string {
	if len(text) > excerptBytes {
		end := excerptBytes
		for end > 0 && !utf8.RuneStart(text[end]) {
			end--
		}
		text = text[:end] + "..."
	}
	return strings.ReplaceAll(text, "\x00", `\0`)
}
