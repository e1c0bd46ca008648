package ext_test

import (
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/ext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

const baskets = `
	CREATE TABLE baskets(buyer, product);
	INSERT INTO baskets VALUES ('ann', 'tea'), ('ann', 7), (x'b0', 'tea'), (3, 'tea'), (3, 7), (3, x'01'), (3, 'it''s "x"');
	CREATE VIRTUAL TABLE baskets_idx USING bitmap_index(baskets, product, key=buyer)`

func TestValuesBindAsAPrototype(t *testing.T) {
	db := sqltest.Memory(t, baskets)
	for _, c := range []struct {
		products any
		want     string
	}{
		{7, "3|1 ann|1"},
		{[]byte{1}, "3|1"},
		{[]string{"tea", `it's "x"`}, "3|2 ann|1 x'b0'|1"},
		{[]any{7.0, nil, []byte{1}}, "3|2 ann|1"},
		{ext.Ints{7, 8}, "3|1 ann|1"},
		{[]int(nil), ""},
		{nil, ""},
	} {
		db.Want(c.want, "SELECT id, matches FROM nearest(?, 5, ?)", ext.Values{"product": c.products}, ext.Options{Measure: "matches"})
	}
	_, err := db.Try("SELECT * FROM nearest(?, 5)", ext.Values{"product": [][]int{{1}}})
	if err == nil || !strings.Contains(err.Error(), `prototype: column "product": unsupported type`) {
		t.Errorf("got the error %v", err)
	}
}

func TestOptionsOfNearest(t *testing.T) {
	db := sqltest.Memory(t, baskets)
	const query = "SELECT id, score FROM nearest(?, 5, ?)"
	basket := ext.Values{"product": []any{"tea", 7}}
	db.Want("ann|1 3|0.5 x'b0'|0.5", query, basket, ext.Options{Measure: "jaccard"})
	db.Want("ann|1 3|0.5", query, basket, ext.Options{Measure: "jaccard", MinMatches: 2})
	db.Want("ann|1", query, basket, ext.Options{MinScore: 0.9})
	db.Want("", query, basket, ext.Options{Exclude: []any{"ann", 3, []byte{0xb0}}})
	_, err := db.Try(query, basket, ext.Options{Exclude: []any{struct{}{}}})
	if err == nil || !strings.Contains(err.Error(), "options: Exclude: unsupported type") {
		t.Errorf("got the error %v", err)
	}
}
