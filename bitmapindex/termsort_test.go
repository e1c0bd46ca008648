package bitmapindex

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

func TestTermsAreNumberedOnceAndSortedExactly(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	edges := []value.Value{
		value.Null(), value.Int(0), value.Real(0), value.Real(math.Copysign(0, -1)), value.Text(""), value.Blob(""),
		value.Int(math.MinInt64), value.Int(math.MaxInt64), value.Real(math.Inf(1)), value.Real(math.Inf(-1)), value.Real(0x1p63),
	}
	draws := []func() value.Value{
		func() value.Value { return value.Int(random.Int64N(2000) - 1000) },
		func() value.Value { return value.Int(int64(random.Uint64()) >> random.IntN(64)) },
		func() value.Value { return value.Real(float64(random.IntN(4000)-2000) / 2) },
		func() value.Value { return value.Real(math.Float64frombits(random.Uint64())) },
		func() value.Value { return value.Text(string("aA"[random.IntN(2)]) + strconv.Itoa(random.IntN(300))) },
		func() value.Value { return edges[random.IntN(len(edges))] },
	}
	var table termTable
	var sorter termSorter
	for mix := 1; mix < 1<<len(draws); mix++ {
		table.reset()
		distinct := map[value.Value]bool{}
		for range random.IntN(6000) {
			if kind := random.IntN(len(draws)); mix>>kind&1 == 1 {
				v := draws[kind]()
				distinct[v] = true
				code := table.codeOf(v)
				if got := table.terms[code].value; got != v {
					t.Fatalf("%v has the code of %v", v, got)
				}
			}
		}
		var got, want []value.Value
		for v := range distinct {
			want = append(want, v)
		}
		slices.SortFunc(want, func(a, b value.Value) int { return value.CompareExact(a, b, value.NoCase) })
		for _, code := range sorter.sort(table.terms, value.NoCase) {
			got = append(got, table.terms[code].value)
		}
		if !slices.Equal(got, want) {
			t.Fatalf("mix %b: %d terms are not the %d values in order", mix, len(got), len(want))
		}
	}
}
