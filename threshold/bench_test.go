package threshold_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/threshold"
)

// denseQuery has n inputs that each hold a quarter of the ids.
func denseQuery(n int, ids int64) *threshold.Query {
	rng, q := rand.New(rand.NewPCG(1, 1)), &threshold.Query{}
	for range n {
		var b idset.Builder
		var words [idset.Words]uint64
		for key := range ids / idset.ChunkSize {
			for i := range words {
				words[i] = rng.Uint64() & rng.Uint64()
			}
			b.AddBitset(key, &words)
		}
		q.Inputs = append(q.Inputs, b.Set())
	}
	return q
}

func count(q *threshold.Query, t int64) func(*testing.B) {
	return func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() {
			if _, err := q.Count(threshold.AtLeast(t)); err != nil {
				b.Fatal(err)
			}
		}
	}
}

func BenchmarkThreads(b *testing.B) {
	q := denseQuery(10, 20_000_000)
	for q.Threads = 1; q.Threads <= 2; q.Threads++ {
		b.Run(fmt.Sprint(q.Threads), count(q, 5))
	}
}

func BenchmarkManySparseInputs(b *testing.B) {
	for _, n := range []int{100_000, 1_000_000} {
		rng, q := rand.New(rand.NewPCG(2, 2)), &threshold.Query{}
		for range n {
			const ids = 10_000_000
			q.Inputs = append(q.Inputs, threshold.NewSet(rng.Int64N(ids), rng.Int64N(ids), rng.Int64N(ids), rng.Int64N(ids)))
		}
		b.Run(fmt.Sprint(n), count(q, 2))
	}
}

func BenchmarkBestOfAMillion(b *testing.B) {
	q := denseQuery(10, 1<<20)
	b.Run("count", count(q, 1))
	b.Run("top ten", topTen(q))
	b.Run("tally", func(b *testing.B) {
		for b.Loop() {
			if _, err := q.Tally(threshold.AtLeast(1)); err != nil {
				b.Fatal(err)
			}
		}
	})
}

func topTen(q *threshold.Query) func(*testing.B) {
	return func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() {
			if _, err := q.Top(threshold.AtLeast(1), 10); err != nil {
				b.Fatal(err)
			}
		}
	}
}

func BenchmarkFilteredTopTen(b *testing.B) {
	const ids = 1 << 20
	rng, q := rand.New(rand.NewPCG(3, 3)), denseQuery(10, ids)
	b.Run("no filter", topTen(q))
	for _, share := range []float64{0.001, 0.1, 0.9, 0.9999} {
		var kept idset.Builder
		for id := range int64(ids) {
			if rng.Float64() < share {
				kept.Add(id)
			}
		}
		q.Filter = []*threshold.Set{kept.Set()}
		b.Run(fmt.Sprint(share), topTen(q))
	}
}

func BenchmarkManyTinyInputs(b *testing.B) {
	for _, rows := range []int64{600, 10_000, 100_000} {
		rng, q := rand.New(rand.NewPCG(4, 4)), &threshold.Query{}
		for range 300 {
			var ids idset.Accumulator
			for range 5 + rng.IntN(196) {
				ids.Add(rng.Int64N(rows))
			}
			q.Inputs = append(q.Inputs, ids.Set())
		}
		b.Run(fmt.Sprint(rows), topTen(q))
	}
}
