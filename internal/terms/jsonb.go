package terms

import (
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// JSONB is SQLite's binary JSON: https://sqlite.org/jsonb.html. It is read here, and not by the
// host, because hosts before 3.45 do not know it and every host must find the same elements.

// The types of a JSONB node, in the low four bits of its first byte. Those ending in 5 have JSON5's spelling.
const (
	jsonbNull = iota
	jsonbTrue
	jsonbFalse
	jsonbInt
	jsonbInt5
	jsonbFloat
	jsonbFloat5
	jsonbText
	jsonbTextEscaped
	jsonbText5
	jsonbTextRaw
	jsonbArray
	jsonbObject
)

// maxJSONBDepth is SQLite's own limit.
const maxJSONBDepth = 1000

var (
	errMalformedJSONB = errors.New("malformed JSONB")
	errDeepJSONB      = fmt.Errorf("JSONB nested more than %d deep", maxJSONBDepth)
)

type jsonbNode struct {
	kind    byte
	payload string
}

// cutJSONB returns the node that data starts with, and what follows it.
func cutJSONB(data string) (node jsonbNode, rest string, ok bool) {
	const longestInlineSize = 11
	if data == "" {
		return node, "", false
	}
	kind, size, rest := data[0]&0x0f, uint64(data[0]>>4), data[1:]
	if size > longestInlineSize {
		sizeBytes := 1 << (size - longestInlineSize - 1)
		if sizeBytes > len(rest) {
			return node, "", false
		}
		size = 0
		for i := range sizeBytes {
			size = size<<8 | uint64(rest[i])
		}
		rest = rest[sizeBytes:]
	}
	if size > uint64(len(rest)) {
		return node, "", false
	}
	return jsonbNode{kind, rest[:size]}, rest[size:], true
}

// textOfJSONB returns a JSONB value as the standard JSON that SQLite's json() makes of it.
func textOfJSONB(data string) (string, error) {
	node, rest, ok := cutJSONB(data)
	if !ok || rest != "" {
		return "", errMalformedJSONB
	}
	text, err := node.appendText(nil, 0)
	return string(text), err
}

func (n jsonbNode) isText() bool { return n.kind >= jsonbText && n.kind <= jsonbTextRaw }

func (n jsonbNode) appendText(text []byte, depth int) ([]byte, error) {
	if n.kind == jsonbArray || n.kind == jsonbObject {
		return n.appendChildren(text, depth+1)
	}
	start := len(text)
	text = append(text, n.scalarText()...)
	// A payload is not trusted to be what its type says: it might hold a comma or a quote.
	if !json.Valid(text[start:]) {
		return nil, errMalformedJSONB
	}
	return text, nil
}

func (n jsonbNode) appendChildren(text []byte, depth int) ([]byte, error) {
	if depth > maxJSONBDepth {
		return nil, errDeepJSONB
	}
	isObject := n.kind == jsonbObject
	brackets := "[]"
	if isObject {
		brackets = "{}"
	}
	text = append(text, brackets[0])
	count := 0
	for rest := n.payload; rest != ""; count++ {
		child, after, ok := cutJSONB(rest)
		if !ok || isObject && count%2 == 0 && !child.isText() {
			return nil, errMalformedJSONB
		}
		if isObject && count%2 == 1 {
			text = append(text, ':')
		} else if count > 0 {
			text = append(text, ',')
		}
		var err error
		text, err = child.appendText(text, depth)
		if err != nil {
			return nil, err
		}
		rest = after
	}
	if isObject && count%2 == 1 {
		return nil, errMalformedJSONB
	}
	return append(text, brackets[1]), nil
}

// scalarText returns text that is no valid JSON if the node is malformed.
func (n jsonbNode) scalarText() string {
	switch n.kind {
	case jsonbNull, jsonbTrue, jsonbFalse:
		if n.payload == "" {
			return [...]string{"null", "true", "false"}[n.kind]
		}
	case jsonbInt, jsonbFloat:
		return onlyNumber(n.payload)
	case jsonbInt5:
		return decimalOfHex(n.payload)
	case jsonbFloat5:
		return onlyNumber(withZerosBesidePoint(n.payload))
	case jsonbText, jsonbTextEscaped:
		return `"` + n.payload + `"`
	case jsonbText5:
		return quoteJSON5(n.payload)
	case jsonbTextRaw:
		return quoteRaw(n.payload)
	}
	return ""
}

func onlyNumber(text string) string {
	if strings.Trim(text, "0123456789+-.eE") != "" {
		return ""
	}
	return text
}

func decimalOfHex(text string) string {
	sign := ""
	if strings.HasPrefix(text, "-") {
		sign = "-"
	}
	digits, isHex := strings.CutPrefix(strings.ToLower(strings.TrimPrefix(text[len(sign):], "+")), "0x")
	number, err := strconv.ParseUint(digits, 16, 64)
	switch {
	case isHex && err == nil:
		return sign + strconv.FormatUint(number, 10)
	case isHex && errors.Is(err, strconv.ErrRange):
		return sign + "9.0e999"
	}
	return ""
}

// withZerosBesidePoint turns JSON5's .5 and 5. into 0.5 and 5.0.
func withZerosBesidePoint(text string) string {
	before, after, found := strings.Cut(text, ".")
	if !found {
		return text
	}
	if before == "" || before == "-" {
		before += "0"
	}
	if after == "" || after[0] == 'e' || after[0] == 'E' {
		after = "0" + after
	}
	return before + "." + after
}

func quoteRaw(text string) string {
	quoted := []byte{'"'}
	for i := range len(text) {
		quoted = appendEscaped(quoted, text[i])
	}
	return string(append(quoted, '"'))
}

func appendEscaped(text []byte, b byte) []byte {
	if short := strings.IndexByte("\"\\\b\f\n\r\t", b); short >= 0 {
		return append(text, '\\', `"\bfnrt`[short])
	}
	if b < ' ' {
		return fmt.Appendf(text, `\u%04x`, b)
	}
	return append(text, b)
}

// json5Escapes pairs what may follow a backslash only in JSON5 with its standard spelling. A line break is dropped.
var json5Escapes = [][2]string{
	{"'", "'"}, {"v", `\u000b`}, {"0", `\u0000`}, {"x", `\u00`},
	{"\r\n", ""}, {"\r", ""}, {"\n", ""}, {"\u2028", ""}, {"\u2029", ""},
}

func quoteJSON5(text string) string {
	quoted := []byte{'"'}
	for text != "" {
		if text[0] != '\\' {
			quoted = appendEscaped(quoted, text[0])
			text = text[1:]
			continue
		}
		standard, length := standardEscape(text)
		quoted = append(quoted, standard...)
		text = text[length:]
	}
	return string(append(quoted, '"'))
}

// standardEscape returns the standard spelling of the escape that text starts with, and how much of text it replaces.
func standardEscape(text string) (standard string, length int) {
	for _, escape := range json5Escapes {
		if strings.HasPrefix(text[1:], escape[0]) {
			return escape[1], 1 + len(escape[0])
		}
	}
	length = min(2, len(text))
	return text[:length], length
}
