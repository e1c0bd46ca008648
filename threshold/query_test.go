package threshold_test

import (
	"errors"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset/idsettest"
	"github.com/sqlite-quorum/sqlite-quorum/threshold"
	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/sample"
)

func TestEveryFunctionAgainstNaiveCount(t *testing.T) {
	functions := []struct {
		counts  threshold.Counts
		accepts func(int64) bool
	}{
		{threshold.Counts{}, func(int64) bool { return false }},
		{threshold.AtLeast(math.MinInt64), func(int64) bool { return true }},
		{threshold.AtLeast(2), func(n int64) bool { return n >= 2 }},
		{threshold.AtMost(-1), func(int64) bool { return false }},
		{threshold.AtMost(3), func(n int64) bool { return n <= 3 }},
		{threshold.Exactly(0), func(n int64) bool { return n == 0 }},
		{threshold.Between(2, 4), func(n int64) bool { return n >= 2 && n <= 4 }},
		{threshold.Odd(), func(n int64) bool { return n%2 == 1 }},
		{threshold.OneOf(5, 0, 2, 2, math.MaxInt64), func(n int64) bool { return n == 0 || n == 2 || n == 5 }},
	}
	rng := rand.New(rand.NewPCG(1, 1))
	for n := range 12 {
		keys, counts := idsettest.Keys(rng, 2), map[int64]int64{7: 0, -1 << 50: 0}
		var q threshold.Query
		for i := range n {
			ids := idsettest.IDs(rng, keys)
			q.Inputs, q.Weights = append(q.Inputs, threshold.NewSet(ids...)), append(q.Weights, uint16(rng.IntN(4)))
			for _, id := range ids {
				counts[id] += int64(q.Weights[i])
			}
		}
		universe := slices.Sorted(maps.Keys(counts))
		q.Universe = threshold.NewSet(universe...)
		byCount := map[int64][]int64{}
		for _, id := range universe {
			byCount[counts[id]] = append(byCount[counts[id]], id)
		}
		for _, f := range functions {
			want := maps.Clone(byCount)
			maps.DeleteFunc(want, func(count int64, _ []int64) bool { return !f.accepts(count) })
			checkResults(t, &q, f.counts, want)
			checkFiltered(t, rng, q, f.counts, want, keys)
		}
	}
}

// checkFiltered asks again under random filters, with a universe that lacks the ids that the first filter removes.
func checkFiltered(t *testing.T, rng *rand.Rand, q threshold.Query, c threshold.Counts, byCount map[int64][]int64, keys []int64) {
	t.Helper()
	q.Filter = sample.Filter(rng, append(keys, 0))
	q.Universe = idset.And(q.Universe, q.Filter[0])
	q.Algorithm = []threshold.Algorithm{threshold.Auto, threshold.ScanCount, threshold.Auto, threshold.SSum}[rng.IntN(4)]
	want := map[int64][]int64{}
	for count, ids := range byCount {
		failed := int64(0)
		for _, id := range ids {
			if sample.Passes(q.Filter, id) {
				want[count] = append(want[count], id)
			} else {
				failed = id
			}
		}
		if len(want[count]) < len(ids) && q.CountOf(failed) != 0 {
			t.Fatalf("id %d fails the filter, yet counts %d", failed, q.CountOf(failed))
		}
	}
	checkResults(t, &q, c, want)
}

func checkResults(t *testing.T, q *threshold.Query, c threshold.Counts, byCount map[int64][]int64) {
	t.Helper()
	want := slices.Concat(slices.Collect(maps.Values(byCount))...)
	slices.Sort(want)
	if n, err := q.Count(c); err != nil || n != int64(len(want)) {
		t.Fatalf("%v: Count = %d, %v; want %d", c, n, err, len(want))
	}
	if s, err := q.Select(c); err != nil || !slices.Equal(s.AppendTo(nil), want) {
		t.Fatalf("%v: Select differs, error %v", c, err)
	}
	tally, err := q.Tally(c)
	if err != nil || !slices.Equal(tally.Set().AppendTo(nil), want) {
		t.Fatalf("%v: Tally differs, error %v", c, err)
	}
	ranking := tally.Ranking()
	for _, count := range slices.Backward(slices.Sorted(maps.Keys(byCount))) {
		ids := byCount[count]
		if got, s, ok := ranking.Next(); !ok || got != count || !slices.Equal(s.AppendTo(nil), ids) {
			t.Fatalf("%v: ranking gives %d ids at %d, want %d at %d", c, s.Len(), got, len(ids), count)
		}
		counts := slices.Repeat([]int64{-1}, len(ids))
		if tally.Counts(ids, counts); slices.Min(counts) != count || slices.Max(counts) != count || q.CountOf(ids[0]) != count {
			t.Fatalf("%v: ids whose count is %d are given another", c, count)
		}
	}
	if count, _, ok := ranking.Next(); ok {
		t.Fatalf("%v: ranking goes on to %d", c, count)
	}
	for _, k := range [][]int64{{1, 300}, {7, 5000}}[len(want)%2] {
		checkRanker(t, q, c, k, byCount)
		checkTop(t, q, c, k, byCount)
		checkLeaders(t, q, c, k, math.MaxInt64, byCount)
		if len(want) > 0 {
			checkLeaders(t, q, c, k, want[len(want)/2], byCount)
		}
	}
}

func checkRanker(t *testing.T, q *threshold.Query, c threshold.Counts, expected int64, byCount map[int64][]int64) {
	t.Helper()
	ranker := q.Ranker(c, expected)
	for _, count := range slices.Backward(slices.Sorted(maps.Keys(byCount))) {
		if got, s, err := ranker.Next(); err != nil || got != count || !slices.Equal(s.AppendTo(nil), byCount[count]) {
			t.Fatalf("%v: ranker gives %d ids at %d, error %v; want %d at %d", c, s.Len(), got, err, len(byCount[count]), count)
		}
	}
	for range 2 {
		if count, s, err := ranker.Next(); s != nil || err != nil {
			t.Fatalf("%v: ranker goes on to %d, error %v", c, count, err)
		}
	}
}

// checkLeaders finds the first k ids in their places, and every id from sortedBelow up that ties with one of them.
func checkLeaders(t *testing.T, q *threshold.Query, c threshold.Counts, k, sortedBelow int64, byCount map[int64][]int64) {
	t.Helper()
	leaders, all, err := q.Leaders(c, k, sortedBelow)
	if err != nil {
		t.Fatal(err)
	}
	left := int(k)
	for _, count := range slices.Backward(slices.Sorted(maps.Keys(byCount))) {
		if left <= 0 && !all {
			return
		}
		got, s, err := leaders.Next()
		if err != nil || got != count {
			t.Fatalf("%v: %d leaders go on to the count %d, error %v; want %d", c, k, got, err, count)
		}
		shared := int64(0)
		for i, id := range byCount[count] {
			if s.Contains(id) {
				shared++
			} else if all || i < left || id >= sortedBelow {
				t.Fatalf("%v: %d leaders lack %d, which counts %d", c, k, id, count)
			}
		}
		if shared != s.Len() {
			t.Fatalf("%v: %d leaders give the count %d to ids that have another", c, k, count)
		}
		left -= len(byCount[count])
	}
}

func checkTop(t *testing.T, q *threshold.Query, c threshold.Counts, k int64, byCount map[int64][]int64) {
	t.Helper()
	top, err := q.Top(c, k)
	if err != nil {
		t.Fatal(err)
	}
	var want []int64
	ranking := top.Ranking()
	for _, count := range slices.Backward(slices.Sorted(maps.Keys(byCount))) {
		ids, kept := byCount[count], int64(len(want)) < k
		got, s, ok := ranking.Next()
		if ok != kept || kept && (got != count || !slices.Equal(s.AppendTo(nil), ids)) {
			t.Fatalf("%v: top %d ranks %d ids at %d, want %d at %d", c, k, s.Len(), got, len(ids), count)
		}
		if kept {
			want = append(want, ids...)
		} else {
			count = 0
		}
		counts := slices.Repeat([]int64{-1}, len(ids))
		if top.Counts(ids, counts); slices.Min(counts) != count || slices.Max(counts) != count {
			t.Fatalf("%v: top %d gives another count than %d", c, k, count)
		}
	}
	slices.Sort(want)
	if !slices.Equal(top.Set().AppendTo(nil), want) {
		t.Fatalf("%v: top %d has %d ids, want %d, or others", c, k, top.Set().Len(), len(want))
	}
}

// A ranker that is stopped at any of its calls to Interrupt has given only right answers, and gives no more.
func TestRankerStopsAtAnyInterrupt(t *testing.T) {
	q := denseQuery(9, 24*idset.ChunkSize)
	q.Weights = []uint16{1, 2, 3, 4, 5, 6, 7, 8, 9}
	tally, err := q.Tally(threshold.AtLeast(28))
	if err != nil {
		t.Fatal(err)
	}
	errStop, stoppedAfterRows := errors.New("stop"), false
	for stopAt := 1; ; stopAt++ {
		calls := 0
		q.Interrupt = func() error {
			if calls++; calls == stopAt {
				return errStop
			}
			return nil
		}
		ranker, want := q.Ranker(threshold.AtLeast(28), 0), tally.Ranking()
		count, ids, err := ranker.Next()
		gaveRows := ids != nil
		for ; ids != nil; count, ids, err = ranker.Next() {
			if wantCount, wantIDs, _ := want.Next(); count != wantCount || !idset.Equal(ids, wantIDs) {
				t.Fatalf("%d ids count %d, want %d that count %d", ids.Len(), count, wantIDs.Len(), wantCount)
			}
		}
		if calls < stopAt {
			break
		}
		if _, ids, again := ranker.Next(); !errors.Is(err, errStop) || !errors.Is(again, errStop) || ids != nil {
			t.Fatalf("stopped at call %d: error %v, then %v", stopAt, err, again)
		}
		stoppedAfterRows = stoppedAfterRows || gaveRows
	}
	if !stoppedAfterRows {
		t.Error("no later step called Interrupt")
	}
	ranker := tally.Ranker(func() error { return errStop })
	_, ids, err := ranker.Next()
	for ids != nil {
		_, ids, err = ranker.Next()
	}
	if !errors.Is(err, errStop) {
		t.Errorf("the ranker of a tally ends with %v", err)
	}
}

func TestBitmapsSurviveConversion(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for round := range 60 {
		ids, bitmap := idsettest.IDs(rng, []int64{0, 3, math.MaxUint16}), roaring.New()
		for _, id := range ids {
			bitmap.Add(uint32(id))
		}
		if round%2 == 0 {
			bitmap.RunOptimize()
		}
		s := threshold.Prepare(bitmap)
		if back, err := threshold.ToBitmap(s); err != nil || !slices.Equal(s.AppendTo(nil), ids) || !back.Equals(bitmap) {
			t.Fatalf("%d ids changed, error %v", len(ids), err)
		}
	}
	if empty, err := threshold.Bitmaps(threshold.AtLeast(1), nil, roaring.New()); err != nil || !empty.IsEmpty() {
		t.Errorf("empty inputs give %v, %v", empty, err)
	}
}

func TestPrepareTakesAnUnsortedBitmap(t *testing.T) {
	blob, err := roaring.BitmapOf(1, 2).ToBytes()
	if err != nil {
		t.Fatal(err)
	}
	blob[len(blob)-4] = 9
	bitmap := roaring.New()
	if err := bitmap.UnmarshalBinary(blob); err != nil {
		t.Fatal(err)
	}
	if got := threshold.Prepare(bitmap).AppendTo(nil); !slices.Equal(got, []int64{2, 9}) {
		t.Errorf("got %v", got)
	}
}

func TestErrorsNameTheirCause(t *testing.T) {
	errorOf := func(_ any, err error) error { return err }
	uneven := threshold.Query{Inputs: make([]*threshold.Set, 2), Weights: []uint16{1}}
	_, _, noLeaders := uneven.Leaders(threshold.Odd(), 0, 0)
	for _, c := range []struct {
		err  error
		want string
	}{
		{errorOf(uneven.Count(threshold.AtLeast(1))), "1 weights for 2 inputs"},
		{errorOf(uneven.Select(threshold.AtMost(1))), "1 weights for 2 inputs"},
		{errorOf(uneven.Tally(threshold.Odd())), "1 weights for 2 inputs"},
		{errorOf(uneven.Top(threshold.Odd(), 1)), "1 weights for 2 inputs"},
		{noLeaders, "leaders takes a k from 1, not 0"},
		{errorOf(uneven.Top(threshold.Odd(), 0)), "top takes a k from 1, not 0"},
		{errorOf(threshold.ToBitmap(threshold.NewSet(-1, 5))), "id -1 does not fit a 32-bit bitmap"},
		{errorOf(threshold.ToBitmap(threshold.NewSet(5, 1<<32))), "id 4294967296 does not fit a 32-bit bitmap"},
		{errorOf(threshold.Bitmaps(threshold.AtMost(1))), "the count 0 is accepted, which needs a Query with a Universe"},
	} {
		if c.err == nil || c.err.Error() != c.want {
			t.Errorf("error = %v, want %q", c.err, c.want)
		}
	}
}
