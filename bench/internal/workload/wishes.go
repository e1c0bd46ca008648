package workload

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// Wishes is a generated table of homes, whose columns are independent and uniform.
type Wishes struct {
	Rows int
	Keys Keys
}

const (
	cities  = 200
	kinds   = 8
	rooms   = 6
	prices  = 500_000
	areas   = 20_000
	moments = 300_000_000 // about ten years of seconds
	floors  = 30
)

var wishesColumns = []Coded{
	{Name: "city", Type: "TEXT", Distinct: cities, Value: func(code int32) any { return fmt.Sprintf("city%03d", code) }},
	{Name: "kind", Type: "TEXT", Distinct: kinds, Value: func(code int32) any { return fmt.Sprint("kind", code) }},
	{Name: "rooms", Type: "INTEGER", Distinct: rooms, Value: from(1)},
	{Name: "price", Type: "INTEGER", Distinct: prices, Value: from(50_000)},
	{Name: "area", Type: "REAL", Distinct: areas, Value: func(code int32) any { return 20 + float64(code)/64 }},
	{Name: "at", Type: "INTEGER", Distinct: moments, Value: from(1_400_000_000)},
	{Name: "pets", Type: "INTEGER", Distinct: 2, Value: from(0)},
	{Name: "floor", Type: "INTEGER", Distinct: floors, Value: from(0)},
}

func from(least int64) func(int32) any { return func(code int32) any { return least + int64(code) } }

// Table generates the rows, which are the same whatever the keys and the seed.
func (w Wishes) Table() *Table {
	table := &Table{Name: "wishes", Keys: w.Keys}
	for i, column := range wishesColumns {
		column.Codes = make([]int32, w.Rows)
		for row := range column.Codes {
			column.Codes[row] = int32(scramble(row, 2+i) >> 32 * uint64(column.Distinct) >> 32)
		}
		table.Columns = append(table.Columns, &column)
	}
	return table
}

// Schema says how the table is stored and indexed.
func (w Wishes) Schema() Schema {
	schema := Schema{
		Name:   fmt.Sprint("wishes-", w.Keys, "-", w.Rows),
		Insert: "INSERT INTO wishes VALUES (?" + strings.Repeat(", ?", len(wishesColumns)) + ")",
		Index:  []string{"CREATE VIRTUAL TABLE idx USING bitmap_index(wishes)"},
	}
	columns := "id INTEGER PRIMARY KEY"
	if w.Keys == UUID {
		columns = "id TEXT NOT NULL"
		schema.Finish = []string{"CREATE UNIQUE INDEX wishes_by_id ON wishes(id)"}
		schema.Index = []string{"CREATE VIRTUAL TABLE idx USING bitmap_index(wishes, key=id)"}
	}
	for _, column := range wishesColumns {
		columns += ", " + column.Name + " " + column.Type
	}
	schema.Create = []string{"CREATE TABLE wishes(" + columns + ")"}
	schema.Rows = func(yield func([]any) bool) {
		table := w.Table()
		for row := range w.Rows {
			if !yield(append([]any{w.Keys.Of(row)}, table.Values(row)...)) {
				return
			}
		}
	}
	return schema
}

// DrawWishes returns a search of the wishes table for 5 of 8 conditions, five of them ranges.
func DrawWishes(t *Table, random *rand.Rand) Search {
	cheapest := random.Int32N(prices / 2)
	return Search{5, []Condition{
		t.Compare("city", "=", random.Int32N(cities)),
		t.Compare("kind", "=", random.Int32N(kinds)),
		t.Compare("rooms", ">=", 1+random.Int32N(rooms-1)),
		t.Between("price", cheapest, cheapest+prices/20+random.Int32N(prices/3)),
		t.Compare("area", ">", areas/10+random.Int32N(areas*8/10)),
		t.Compare("at", ">", moments/10+random.Int32N(moments/10*8)),
		t.Compare("pets", "=", 1),
		t.Compare("floor", "<", 3+random.Int32N(floors-6)),
	}}
}

// DrawSmallWishes returns a search of the wishes table for 3 of 6 conditions on its columns of few values.
func DrawSmallWishes(t *Table, random *rand.Rand) Search {
	return Search{3, []Condition{
		t.Compare("city", "=", random.Int32N(cities)),
		t.Compare("kind", "=", random.Int32N(kinds)),
		t.Compare("rooms", ">=", 1+random.Int32N(rooms-1)),
		t.Compare("pets", "=", 1),
		t.Compare("floor", "<", 3+random.Int32N(floors-6)),
		t.Compare("floor", "=", random.Int32N(floors)),
	}}
}
