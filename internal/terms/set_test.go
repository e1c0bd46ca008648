package terms

import (
	"database/sql"
	"errors"
	"regexp"
	"slices"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

func openSQLite(f *testing.F) *sql.DB {
	db, err := sql.Open("sqlite3", ":memory:")
	if err != nil {
		f.Fatal(err)
	}
	f.Cleanup(func() { _ = db.Close() })
	return db
}

var arraysForJSONB = []string{
	`[]`, `[1, 1.0, "1", true, false, null, -0, 1e2, 1e999, 9223372036854775808]`,
	`["", "a,b]", "\"\\\/\b\n", "\u00e9\ud83d\ude00", "a long text that needs a size of its own"]`,
	`[[1, [2]], {"a": "} ]", "b": null}, {}]`,
	`[0x1F, -0xa, +0x1, 0xFFFFFFFFFFFFFFFF, [0x1FFFFFFFFFFFFFFFF], .5, -.5, 5., 5.e2, +1, Infinity, NaN,]`,
	"['a\"b', 'it\\'s', '\\x41\\v\\0', 'a\\\nb\\\r\nc\\\u2028d', \"tab\there\", {a: ['\\x41', 0x10, .5]}]",
}

var lineContinuation = regexp.MustCompile(`\\[\n\r\x{2028}\x{2029}]`)

func FuzzJSONBAgreesWithJSONEach(f *testing.F) {
	for _, seed := range arraysForJSONB {
		f.Add(seed, "raw \"text\\\n\x01\xff")
	}
	db := openSQLite(f)
	f.Fuzz(func(t *testing.T, array, appended string) {
		// json_each adds a NUL to a text that ends in a line continuation, and after one takes a stray byte for a code point.
		if lineContinuation.MatchString(array) && !slices.Contains(arraysForJSONB, array) {
			return
		}
		// Text that is inserted stays raw, unlike text that is parsed.
		const build = `SELECT jsonb_insert(?1, '$[#]', ?2, '$[#]', jsonb_insert('[]', '$[#]', ?2))
			WHERE CASE WHEN json_valid(?1, 2) THEN json_type(?1) = 'array' AND json_valid(json(?1))
				AND (SELECT count(value) FROM json_each(?1)) >= 0 END`
		var blob []byte
		if db.QueryRowContext(t.Context(), build, array, appended).Scan(&blob) != nil {
			if slices.Contains(arraysForJSONB, array) {
				t.Fatalf("SQLite refuses %s", array)
			}
			return
		}
		elements, err := SetElements(value.Blob(string(blob)))
		if err != nil {
			t.Fatalf("%x: %v", blob, err)
		}
		if got, want := slices.Collect(elements), jsonEach(t, db, blob); !slices.EqualFunc(got, want, sameElement) {
			t.Errorf("%x\n got: %v\nwant: %v", blob, got, want)
		}
	})
}

func FuzzAnyBlobIsASetOrAnError(f *testing.F) {
	for _, seed := range []string{"\x3b\x23,1", "\x2b\x17\"", "\x1b\x0d", "\xfb\xff\xff\xff\xff\xff\xff\xff\xff", "\x3b\x2c\x13\x31", "\x2b\x19\\", "[\x00]"} {
		if _, err := SetElements(value.Blob(seed)); err == nil {
			f.Errorf("%x was accepted", seed)
		}
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, blob []byte) {
		elements, err := SetElements(value.Blob(string(blob)))
		if err == nil {
			_ = slices.Collect(elements)
		} else if !errors.Is(err, ErrNotArray) {
			t.Errorf("%x: %v", blob, err)
		}
	})
}

func TestJSONBIsRefusedPastItsDepth(t *testing.T) {
	nested := ""
	for depth := 1; depth <= maxJSONBDepth+1; depth++ {
		nested = string([]byte{0xd0 | jsonbArray, byte(len(nested) >> 8), byte(len(nested))}) + nested
		if depth < maxJSONBDepth {
			continue
		}
		if _, err := SetElements(value.Blob(nested)); errors.Is(err, errDeepJSONB) != (depth > maxJSONBDepth) {
			t.Errorf("depth %d: %v", depth, err)
		}
	}
}
