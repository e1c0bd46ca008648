package idset_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset/idsettest"
)

// merge is the oracle: the ids of two ascending lists that keep accepts.
func merge(x, y []int64, keep func(inX, inY bool) bool) []int64 {
	var out []int64
	for len(x) > 0 || len(y) > 0 {
		inX := len(y) == 0 || len(x) > 0 && x[0] <= y[0]
		inY := len(x) == 0 || len(y) > 0 && y[0] <= x[0]
		var id int64
		if inX {
			id, x = x[0], x[1:]
		}
		if inY {
			id, y = y[0], y[1:]
		}
		if keep(inX, inY) {
			out = append(out, id)
		}
	}
	return out
}

func either(inX, inY bool) bool { return inX || inY }

func TestBinaryOperations(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for range 600 {
		keys := idsettest.Keys(rng, 4)
		x, y := idsettest.IDs(rng, keys), idsettest.IDs(rng, keys)
		a, b := idset.FromSorted(x), idset.FromSorted(y)
		both := merge(x, y, func(inX, inY bool) bool { return inX && inY })
		check(t, "And", idset.And(a, b), both)
		check(t, "Union", idset.Union(a, b), merge(x, y, either))
		check(t, "Xor", idset.Xor(a, b), merge(x, y, func(inX, inY bool) bool { return inX != inY }))
		check(t, "AndNot", idset.AndNot(a, b), merge(x, y, func(inX, inY bool) bool { return inX && !inY }))
		check(t, "AndNot itself", idset.AndNot(a, a), nil)
		if got := idset.AndLen(a, b); got != int64(len(both)) {
			t.Fatalf("AndLen = %d, want %d", got, len(both))
		}
		if idset.Equal(a, b) != slices.Equal(x, y) || !idset.Equal(a, idset.Xor(b, idset.Xor(a, b))) {
			t.Fatal("Equal is wrong")
		}
		check(t, "left input afterwards", a, x)
		check(t, "right input afterwards", b, y)
	}
}

func TestAccumulator(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for range 150 {
		var acc idset.Accumulator
		var sets []*idset.Set
		var want []int64
		for range rng.IntN(7) {
			ids := idsettest.IDs(rng, idsettest.Keys(rng, 4))
			before, wantBefore := idset.Union(sets...), want
			if rng.IntN(2) == 0 {
				before = acc.Set()
			}
			want = merge(want, ids, either)
			sets = append(sets, idset.FromSorted(ids))
			if rng.IntN(2) == 0 {
				acc.AddSet(sets[len(sets)-1])
			} else {
				for _, i := range rng.Perm(len(ids)) {
					acc.Add(ids[i])
				}
			}
			check(t, "an earlier result", before, wantBefore)
		}
		check(t, "Accumulator", acc.Set(), want)
		check(t, "Union", idset.Union(sets...), want)
	}
}

func TestAccumulatorInAscendingOrder(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	for range 100 {
		ids := idsettest.IDs(rng, idsettest.Keys(rng, 4))
		var acc idset.Accumulator
		var early *idset.Set
		pause := rng.IntN(2*len(ids) + 1)
		for i, id := range ids {
			if i == pause {
				early = acc.Set()
			}
			acc.Add(id)
		}
		check(t, "Accumulator", acc.Set(), ids)
		if early != nil {
			check(t, "an earlier result", early, ids[:pause])
		}
	}
}

func TestFarApartIDsStaySmall(t *testing.T) {
	const n = 10000
	var acc idset.Accumulator
	for i := range int64(n) {
		acc.Add((n/2 - i) << 40)
	}
	if s := acc.Set(); s.Len() != n || s.MemoryBytes() > 64*n {
		t.Errorf("%d ids take %d bytes", s.Len(), s.MemoryBytes())
	}
}
