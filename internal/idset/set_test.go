package idset_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset/idsettest"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

// check compares s with the ids, and checks each chunk's header against its container.
func check(t *testing.T, what string, s *idset.Set, want []int64) {
	t.Helper()
	if got := s.AppendTo(nil); !slices.Equal(got, want) || s.Len() != int64(len(want)) {
		t.Fatalf("%s: got %d ids (Len %d), want %d, or they differ", what, len(got), s.Len(), len(want))
	}
	if (s == nil) != (len(want) == 0) {
		t.Fatalf("%s: a set must be nil exactly when it is empty", what)
	}
	for _, c := range s.Chunks() {
		lows := c.AppendLows(nil)
		if len(lows) != c.Len || lows[0] != c.First || lows[c.Len-1] != c.Last {
			t.Fatalf("%s: header %+v does not describe its container", what, c)
		}
		runs := c.AppendRuns(nil)
		for i := 1; i < len(runs); i++ {
			if int(runs[i].First) <= int(runs[i-1].Last)+1 {
				t.Fatalf("%s: runs %v and %v touch", what, runs[i-1], runs[i])
			}
		}
	}
}

func TestLookups(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		keys := idsettest.Keys(rng, 3)
		ids := idsettest.IDs(rng, keys)
		s := idset.FromSorted(ids)
		check(t, "FromSorted", s, ids)
		if !slices.Equal(slices.Collect(s.All()), ids) {
			t.Fatal("All differs")
		}
		lo, hasLo := s.Min()
		hi, hasHi := s.Max()
		if hasLo != (len(ids) > 0) || hasHi != hasLo || hasLo && (lo != ids[0] || hi != ids[len(ids)-1]) {
			t.Fatalf("Min, Max = %d, %d", lo, hi)
		}
		it := s.Iterator()
		for range 40 {
			id := keys[rng.IntN(len(keys))]<<16 + rng.Int64N(1<<16)
			if len(ids) > 0 && rng.IntN(2) == 0 {
				id = ids[rng.IntN(len(ids))] + rng.Int64N(3) - 1
			}
			checkLookup(t, s, it, ids, id, 1+rng.IntN(200))
		}
	}
}

func checkLookup(t *testing.T, s *idset.Set, it *idset.Iterator, ids []int64, id int64, batch int) {
	t.Helper()
	at, found := slices.BinarySearch(ids, id)
	rank := int64(at)
	if found {
		rank++
	}
	if s.Contains(id) != found || s.Rank(id) != rank {
		t.Fatalf("id %d: Contains %t, Rank %d, want %t, %d", id, s.Contains(id), s.Rank(id), found, rank)
	}
	if got, ok := s.Select(int64(at)); ok != (at < len(ids)) || ok && got != ids[at] {
		t.Fatalf("Select(%d) = %d, %t", at, got, ok)
	}
	it.MoveTo(id)
	got := make([]int64, 2*batch)
	n := it.NextMany(got[:batch])
	n += it.NextMany(got[n : n+batch])
	if !slices.Equal(got[:n], ids[at:min(at+2*batch, len(ids))]) {
		t.Fatalf("ids after MoveTo(%d) differ", id)
	}
}

func TestRange(t *testing.T) {
	for _, lo := range []int64{math.MinInt64, -65537, -1, 0, 65535, math.MaxInt64 - 200000} {
		for _, n := range []int64{1, 2, 3, 65536, 65537, 200001} {
			want := make([]int64, n)
			for i := range want {
				want[i] = lo + int64(i)
			}
			check(t, "Range", idset.Range(lo, want[n-1]), want)
		}
	}
	check(t, "reversed Range", idset.Range(1, 0), nil)
}

func TestBuilderTakesEveryForm(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	var b idset.Builder
	for range 300 {
		ids := idsettest.IDs(rng, idsettest.Keys(rng, 4))
		for _, c := range idset.FromSorted(ids).Chunks() {
			lows := c.AppendLows(nil)
			switch rng.IntN(6) {
			case 4:
				var words [idset.Words]uint64
				c.OrInto(&words)
				w := simd.Cover(int(c.First/64), int(c.Last/64))
				b.AddWindow(c.Key, w, w.Of(&words))
				clear(words[:])
			case 0:
				b.AddArray(c.Key, lows)
				clear(lows)
			case 1:
				var words [idset.Words]uint64
				c.OrInto(&words)
				b.AddBitset(c.Key, &words)
				clear(words[:])
			case 2:
				runs := c.AppendRuns(nil)
				b.AddRuns(c.Key, runs)
				clear(runs)
			case 3:
				var touching []idset.Run
				for _, low := range lows {
					touching = append(touching, idset.Run{First: low, Last: low})
				}
				b.AddRuns(c.Key, touching)
			default:
				for _, low := range lows {
					b.Add(c.Base() + int64(low))
					b.Add(c.Base() + int64(low))
				}
			}
		}
		check(t, "Builder", b.Set(), ids)
	}
}

func TestBuilderRefusesDescendingIDs(t *testing.T) {
	for _, ids := range [][]int64{{2, 1}, {1 << 16, 1}, {0, -1}} {
		func() {
			defer func() {
				if got := recover(); got != "idset: Builder input does not ascend" {
					t.Errorf("FromSorted(%v): panic = %v", ids, got)
				}
			}()
			idset.FromSorted(ids)
		}()
	}
}
