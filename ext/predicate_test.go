package ext_test

import (
	"database/sql"
	"database/sql/driver"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/sqlite-quorum/sqlite-quorum/ext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

func TestValuesCompareAsBoundParameters(t *testing.T) {
	values := []any{
		nil, 2, 2.0, "2", "2.0", 0.1, true, uint8(7), int64(math.MinInt64), 1<<53 + 1, float64(1 << 53), math.Inf(1), math.Inf(-1),
		math.NaN(), "", "a", "A", "') OR 1 --", "\"\\\n", "a\x00b", "caf\xe9", "東京", `{"blob":"61"}`, []byte("a"), []byte{},
		[]byte(nil), time.Date(2001, 2, 3, 4, 5, 6, 7, time.UTC), sql.NullString{}, sql.NullInt64{Int64: 2, Valid: true}, new(int),
	}
	db := sqltest.Memory(t, `CREATE TABLE t(any, "the ""text""" TEXT COLLATE NOCASE, number INTEGER)`)
	for _, v := range values {
		db.Run("INSERT INTO t VALUES (?1, ?1, ?1)", v)
	}
	db.Run("CREATE VIRTUAL TABLE t_idx USING bitmap_index(t)")
	for op, build := range map[string]func(string, any) ext.Predicate{
		"= ?": ext.Eq, "!= ?": ext.Ne, "< ?": ext.Lt, "<= ?": ext.Le, "> ?": ext.Gt, ">= ?": ext.Ge, "IS ?": ext.Is,
		"IN (?, 7)": func(column string, v any) ext.Predicate { return ext.In(column, v, 7) },
	} {
		for _, column := range []string{"any", `the "text"`, "number"} {
			for _, v := range values {
				want := db.Text("SELECT rowid FROM t WHERE ["+column+"] "+op, v)
				db.Want(want, "SELECT id FROM threshold(1, ?)", ext.List{build(column, v)})
			}
		}
	}
}

func TestListCountsEveryPredicate(t *testing.T) {
	db := sqltest.Memory(t, "CREATE TABLE t(name); INSERT INTO t VALUES ('ab'), ('b')")
	list := ext.List{
		ext.Like("name", "A%"), ext.Where("length(name) < 3").Weight(4), ext.Eq("name", "b").Weight(0),
		ext.In[string]("name"), {}, ext.Predicate{}.Weight(3),
	}
	db.Want("1|5 2|4", "SELECT id, matches FROM threshold(0, ?)", list)
	db.Want("1", "SELECT id FROM threshold('50%', ?, ?)", list, ext.Options{Table: "t", Algorithm: "scan"})
}

func TestJSONOfOptions(t *testing.T) {
	for _, test := range []struct {
		argument driver.Valuer
		want     string
	}{
		{ext.Options{}, "{}"},
		{ext.List(nil), "[]"},
		{ext.Ints{-1, 2}, "[-1,2]"},
		{ext.Options{IDF: true, IgnoreValues: []any{0, "?"}}, `{"weights":"idf","ignore_values":[0,"?"]}`},
		{ext.Options{Columns: []string{"a"}, Weights: map[string]uint16{"b": 2, "a": 0}}, `{"columns":["a"],"weights":{"a":0,"b":2}}`},
	} {
		if got, err := test.argument.Value(); got != test.want {
			t.Errorf("got %v, %v; want %s", got, err, test.want)
		}
	}
}

func TestArgumentsThatCannotBind(t *testing.T) {
	for want, argument := range map[string]driver.Valuer{
		"predicate 2, on b: unsupported type []int": ext.List{ext.Eq("a", 1), ext.Eq("b", []int{1})},
		"predicate 1, on a: uint64 values":          ext.List{ext.In("a", uint64(math.MaxUint64), 1)},
		"set Weights or IDF, not both":              ext.Options{IDF: true, Weights: map[string]uint16{"a": 1}},
		"Filter: predicate 1, on a: unsupported":    ext.Options{Filter: ext.List{ext.Eq("a", []int{1})}},
		"IgnoreValues: unsupported type":            ext.Options{IgnoreValues: []any{struct{}{}}},
	} {
		if _, err := argument.Value(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestOptionsOfASearchPage(t *testing.T) {
	db := sqltest.Memory(t, `CREATE TABLE t(city, rooms);
		INSERT INTO t VALUES ('Oslo', 1), ('Oslo', 3), ('Oslo', 4), ('") OR ("', 4), ('Bergen', 4), ('Bergen', 2);
		CREATE VIRTUAL TABLE t_idx USING bitmap_index(t)`)
	const (
		ids    = "SELECT id FROM threshold(1, ?, ?)"
		facets = "SELECT * FROM match_facets(1, ?, ?)"
	)
	wishes := ext.List{ext.Ge("rooms", 2), ext.Ge("rooms", 4)}
	db.Want("2 3 4 5 6", ids, wishes, ext.Options{Filter: ext.List{}})
	db.Want("4", ids, wishes, ext.Options{Filter: ext.List{ext.Eq("city", `") OR ("`)}})
	db.Want("2 6", ids, wishes, ext.Options{Filter: ext.List{ext.In("city", "Oslo", "Bergen"), ext.Where("rooms < 4")}})
	db.Want("3 4 5", ids, wishes, ext.Options{Top: 2})
	db.Want("city|Bergen|2 city|Oslo|2", facets, wishes, ext.Options{Columns: []string{"city"}, Limit: 2})

	db.WantError("filter, element 1: null is no condition", ids, wishes, ext.Options{Filter: ext.List{{}}})
	db.WantError(`takes no "weight"`, ids, wishes, ext.Options{Filter: ext.List{ext.Eq("rooms", 1).Weight(2)}})
	db.WantError(`"top" must be a whole number from 1, not -1`, ids, wishes, ext.Options{Top: -1})
	db.WantError(`"limit" must be a whole number from 1, not -1`, facets, wishes, ext.Options{Limit: -1})
}
