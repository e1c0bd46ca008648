package terms

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// ErrNotArray is wrapped by every error of [JSONSeq] and [SetElements].
var ErrNotArray = errors.New("not a JSON array")

// JSONSeq yields the elements of a JSON array, typed as SQLite's
// json_each types them: true and false are 1 and 0, and a nested array or
// object is its minified text. Nulls are dropped and repeats kept. Empty text
// is the empty array. Elements may share memory with text.
//
// Only standard JSON is read, so that the answer does not depend on whether the
// host's SQLite knows JSON5.
func JSONSeq(text string) (iter.Seq[value.Value], error) {
	if text == "" {
		return func(func(value.Value) bool) {}, nil
	}
	body, isArray := strings.CutPrefix(strings.TrimLeft(text, " \t\r\n"), "[")
	if !isArray {
		return nil, ErrNotArray
	}
	if raw := []byte(text); !json.Valid(raw) {
		return nil, fmt.Errorf("%w (%w)", ErrNotArray, json.Compact(new(bytes.Buffer), raw))
	}
	// The text is valid, so what follows only has to find where each element
	// ends. Unmarshal would replace the bytes of a string that are not UTF-8.
	return func(yield func(value.Value) bool) {
		for rest := body; rest[0] != ']'; {
			end := 1
			if rest[0] > ' ' && rest[0] != ',' {
				if end = elementEnd(rest); rest[0] != 'n' && !yield(element(rest[:end])) {
					return
				}
			}
			rest = rest[end:]
		}
	}, nil
}

// elementEnd returns the length of the valid JSON value that starts text.
func elementEnd(text string) int {
	depth := 0
	for i := 0; ; i++ {
		switch text[i] {
		case '"':
			for i++; text[i] != '"'; i++ {
				if text[i] == '\\' {
					i++
				}
			}
		case '[', '{':
			depth++
		case ']', '}':
			if depth == 0 {
				return i
			}
			depth--
		case ',', ' ', '\t', '\r', '\n':
			if depth == 0 {
				return i
			}
		}
	}
}

func element(token string) value.Value {
	switch token[0] {
	case 't':
		return value.Int(1)
	case 'f':
		return value.Int(0)
	case '"':
		return value.Text(unescape(token[1 : len(token)-1]))
	case '[', '{':
		var minified bytes.Buffer
		_ = json.Compact(&minified, []byte(token)) // It fails only on invalid JSON.
		return value.Text(minified.String())
	}
	if !strings.ContainsAny(token, ".eE") {
		if whole, err := strconv.ParseInt(token, 10, 64); err == nil {
			return value.Int(whole)
		}
	}
	number, _ := strconv.ParseFloat(token, 64) // Out of range is infinite, as in SQLite.
	return value.Real(number)
}

// unescape resolves the escapes of a valid JSON string and keeps its other bytes.
func unescape(text string) string {
	if !strings.Contains(text, `\`) {
		return text
	}
	out := make([]byte, 0, len(text))
	for {
		before, after, found := strings.Cut(text, `\`)
		out = append(out, before...)
		if !found {
			return string(out)
		}
		if after[0] != 'u' {
			out = append(out, "\"\\/\b\f\n\r\t"[strings.IndexByte(`"\/bfnrt`, after[0])])
			text = after[1:]
			continue
		}
		r := hexRune(after[1:])
		text = after[len("u0000"):]
		if strings.HasPrefix(text, `\u`) {
			if pair := utf16.DecodeRune(r, hexRune(text[2:])); pair != utf8.RuneError {
				r, text = pair, text[len(`\u0000`):]
			}
		}
		if utf16.IsSurrogate(r) { // SQLite encodes half a pair like any other code point.
			out = append(out, 0xE0|byte(r>>12), 0x80|byte(r>>6)&0x3F, 0x80|byte(r)&0x3F)
		} else {
			out = utf8.AppendRune(out, r)
		}
	}
}

func hexRune(digits string) rune {
	r, _ := strconv.ParseUint(digits[:4], 16, 16)
	return rune(r)
}
