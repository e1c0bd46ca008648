package terms

import (
	"database/sql"
	"encoding/json"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	_ "github.com/mattn/go-sqlite3"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

func jsonElements(text string) ([]value.Value, error) {
	elements, err := JSONSeq(text)
	if err != nil {
		return nil, err
	}
	return slices.Collect(elements), nil
}

func jsonEach(t *testing.T, db *sql.DB, array any) []value.Value {
	t.Helper()
	rows, err := db.QueryContext(t.Context(), `SELECT value FROM json_each(?) WHERE value IS NOT NULL`, array)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = rows.Close() }()
	var elements []value.Value
	for rows.Next() {
		var cell any
		if err := rows.Scan(&cell); err != nil {
			t.Fatal(err)
		}
		switch cell := cell.(type) {
		case int64:
			elements = append(elements, value.Int(cell))
		case float64:
			elements = append(elements, value.Real(cell))
		case string:
			elements = append(elements, value.Text(cell))
		}
	}
	if err := rows.Err(); err != nil {
		t.Fatal(err)
	}
	return elements
}

// sameElement allows for SQLite's reading of long decimals, which is not
// always the nearest float.
func sameElement(a, b value.Value) bool {
	isReal := a.Type() == value.Real(0).Type()
	return a == b || isReal && a.Type() == b.Type() && math.Abs(a.Real()-b.Real()) <= math.Abs(a.Real())*1e-15+1e-320
}

func FuzzJSONElements(f *testing.F) {
	for _, seed := range []string{
		`[]`, " [\n]\t", `[1, 1.0, "1", true, false, null, -0, 1e2, 0.1, 1e999]`,
		`[9223372036854775807, -9223372036854775808, 9223372036854775808, -9223372036854775809]`,
		`["", "a,b]", "\"\\\/\b\f\n\r\t", "\u00e9\ud83d\ude00", "\ud83d", "a\u0000b"]`, "[\"\xff\\n\"]",
		`[ [1, [ 2 ] ], {"a" : "} ]", "b": null}, "<&>" ]`,
		`Drama|Comedy`, `{"a": 1}`, `"a"`, `7`, ` `, `[1,]`, `[1] 2`, `['a']`, `[`,
	} {
		f.Add(seed)
	}
	db, err := sql.Open("sqlite3", ":memory:")
	if err != nil {
		f.Fatal(err)
	}
	defer func() { _ = db.Close() }()
	f.Fuzz(func(t *testing.T, text string) {
		got, err := jsonElements(text)
		var array []json.RawMessage
		if text != "" && (json.Unmarshal([]byte(text), &array) != nil || array == nil) {
			if !errors.Is(err, ErrNotArray) {
				t.Fatalf("JSONSeq(%q) = %v, %v; want ErrNotArray", text, got, err)
			}
			return
		}
		if err != nil {
			t.Fatalf("JSONSeq(%q): %v", text, err)
		}
		if text == "" || len(text) > 1000 {
			return // SQLite refuses empty text and deep nesting.
		}
		want := jsonEach(t, db, text)
		if len(got) != len(want) {
			t.Fatalf("JSONSeq(%q) = %v, want %v", text, got, want)
		}
		for i := range want {
			if !sameElement(got[i], want[i]) {
				t.Errorf("JSONSeq(%q)[%d] = %v, want %v", text, i, got[i], want[i])
			}
		}
	})
}

func TestJSONElementsOfEmptyText(t *testing.T) {
	if got, err := jsonElements(""); len(got) != 0 || err != nil {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestJSONElementsRefusesDeepNesting(t *testing.T) {
	_, err := jsonElements(strings.Repeat("[", 20_000) + strings.Repeat("]", 20_000))
	if !errors.Is(err, ErrNotArray) || !strings.Contains(err.Error(), "depth") {
		t.Errorf("got %v", err)
	}
}
