package terms

import (
	"bytes"
	"encoding/json"
	"iter"
	"strings"
	"unsafe"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// JSON is the text of one valid JSON value. Unlike encoding/json, it keeps 64-bit
// integers and bytes that are not UTF-8, and is read without being copied.
type JSON string

const jsonSpace = " \t\r\n"

// ParseJSON checks that text is one JSON value.
func ParseJSON(text string) (JSON, error) {
	if raw := unsafe.Slice(unsafe.StringData(text), len(text)); !json.Valid(raw) {
		return "", json.Compact(new(bytes.Buffer), raw)
	}
	return JSON(strings.Trim(text, jsonSpace)), nil
}

// IsArray reports whether j is an array.
func (j JSON) IsArray() bool { return j[0] == '[' }

// IsObject reports whether j is an object.
func (j JSON) IsObject() bool { return j[0] == '{' }

// IsString reports whether j is a string.
func (j JSON) IsString() bool { return j[0] == '"' }

// Value returns j as json_each would.
func (j JSON) Value() value.Value {
	if j == "null" {
		return value.Null()
	}
	return element(string(j))
}

// String shows j in a message.
func (j JSON) String() string { return value.Excerpt(string(j)) }

// Items yields the elements of an array.
func (j JSON) Items() iter.Seq[JSON] {
	return func(yield func(JSON) bool) {
		for rest := skipSeparators(string(j[1:])); len(rest) > 1; {
			end := elementEnd(rest)
			if !yield(JSON(rest[:end])) {
				return
			}
			rest = skipSeparators(rest[end:])
		}
	}
}

// Members yields the names and values of an object.
func (j JSON) Members() iter.Seq2[string, JSON] {
	return func(yield func(string, JSON) bool) {
		for rest := skipSeparators(string(j[1:])); len(rest) > 1; {
			end := 1
			for ; rest[end] != '"'; end++ {
				if rest[end] == '\\' {
					end++
				}
			}
			name := unescape(rest[1:end])
			rest = skipSeparators(rest[end+1:])
			end = elementEnd(rest)
			if !yield(name, JSON(rest[:end])) {
				return
			}
			rest = skipSeparators(rest[end:])
		}
	}
}

func skipSeparators(text string) string {
	for text[0] <= ' ' || text[0] == ',' || text[0] == ':' {
		text = text[1:]
	}
	return text
}
