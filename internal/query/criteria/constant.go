package criteria

import (
	"encoding/hex"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/sqlite-quorum/sqlite-quorum/internal/catalog"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// constantOf returns the value of a literal or a bound value, where that is beyond doubt.
func (c *compiler) constantOf(e *sqltext.Expr) (v value.Value, ok bool, err error) {
	sign := ""
	if e.Kind == sqltext.Unary && e.Op == "-" && e.Operands[0].Token.Kind == sqltext.Number {
		sign, e = "-", e.Operands[0]
	}
	if e.Kind != sqltext.Constant {
		return v, false, nil
	}
	text := e.Token.Text
	switch e.Token.Kind {
	case sqltext.Parameter:
		v = c.Values[e.Token.Start]
	case sqltext.String:
		v = value.Text(e.Token.Unquoted())
	case sqltext.Blob:
		bytes, _ := hex.DecodeString(text[2 : len(text)-1]) // SQLite has accepted it.
		v = value.Blob(string(bytes))
	case sqltext.Number:
		whole, malformed := strconv.ParseInt(sign+text, 10, 64)
		if malformed == nil {
			return value.Int(whole), true, nil
		}
		if !isDecimal(text) {
			return v, false, nil
		}
		// SQLite does not always round as strconv does.
		v, err = c.env.conn.Value("SELECT CAST(? AS REAL)", value.Text(sign+text))
	}
	return v, err == nil && (!c.table().Schema.UTF16 || v.Type() != value.TypeText || survivesUTF16(v.Text())), err
}

// isDecimal reports whether a number token is one that every version of SQLite reads alike.
func isDecimal(text string) bool {
	if strings.Trim(text, "0123456789") == "" {
		return true
	}
	_, err := strconv.ParseFloat(text, 64)
	return err == nil && !strings.ContainsAny(text, "_xX")
}

func survivesUTF16(text string) bool {
	return utf8.ValidString(text) && !strings.ContainsAny(text, "\ufffe\uffff")
}

// withAffinity returns a constant as SQLite converts it to compare it with a column, where that is beyond doubt.
func withAffinity(v value.Value, affinity catalog.Affinity) (value.Value, bool) {
	switch {
	case affinity == catalog.Text && v.Type() == value.TypeInt:
		return value.Text(strconv.FormatInt(v.Int(), 10)), true
	case affinity == catalog.Text:
		return v, v.Type() != value.TypeReal
	case !affinity.IsNumeric() || v.Type() != value.TypeText:
		return v, true
	}
	whole, isWhole := v.Whole()
	if isWhole {
		return value.Int(whole), true
	}
	text, _, _ := strings.Cut(v.Text(), "\x00")
	mayBeNumber := strings.ContainsAny(text, "0123456789") && strings.Trim(text, "0123456789+-.eE \t\n\v\f\r") == ""
	return v, !mayBeNumber || isDate(text)
}

// applyAffinity is withAffinity that asks SQLite where there is doubt.
func (e *Env) applyAffinity(v value.Value, affinity catalog.Affinity) (value.Value, error) {
	converted, sure := withAffinity(v, affinity)
	if sure {
		return converted, nil
	}
	if affinity == catalog.Text {
		return e.AsText(v)
	}
	return e.conn.Value("SELECT CASE WHEN CAST(?1 AS NUMERIC) = ?1 THEN CAST(?1 AS NUMERIC) ELSE ?1 END", v)
}

// AsText returns a value as SQLite casts it to text. NULL stays NULL.
func (e *Env) AsText(v value.Value) (value.Value, error) {
	if v.Type() == value.TypeText {
		return v, nil
	}
	return e.conn.Value("SELECT CAST(? AS TEXT)", v)
}

// isDate spots text such as 2024-05-01, which is no number and is common in columns declared DATE.
func isDate(text string) bool {
	return strings.Count(text, "-") == 2 && !strings.ContainsAny(text, "eE")
}
