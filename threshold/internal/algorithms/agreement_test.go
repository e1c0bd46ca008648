package algorithms_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset/idsettest"
	"github.com/sqlite-quorum/sqlite-quorum/threshold"
)

// reportAlgorithms returns all but Auto.
func reportAlgorithms() []threshold.Algorithm { return threshold.Algorithms()[1:] }

// naiveCount is a query with the count of each id of its universe, made without any of the algorithms.
type naiveCount struct {
	query       threshold.Query
	ids, counts []int64
	n           int64
}

func countNaively(inputs [][]int64, weights []uint16) *naiveCount {
	c := &naiveCount{query: threshold.Query{Weights: weights}}
	const inNoInput = 1 << 40
	c.ids = slices.Concat(append(inputs, []int64{inNoInput})...)
	slices.Sort(c.ids)
	c.ids = slices.Compact(c.ids)
	c.counts = make([]int64, len(c.ids))
	for i, ids := range inputs {
		weight := int64(1)
		if weights != nil {
			weight = int64(weights[i])
		}
		for _, id := range ids {
			at, _ := slices.BinarySearch(c.ids, id)
			c.counts[at] += weight
		}
		c.n += weight
		c.query.Inputs = append(c.query.Inputs, idset.FromSorted(ids))
	}
	c.query.Universe = idset.FromSorted(c.ids)
	return c
}

// check runs the algorithms. It excuses only those in mayRefuse from answering.
func (c *naiveCount) check(t *testing.T, counts threshold.Counts, algorithms []threshold.Algorithm, mayRefuse ...threshold.Algorithm) {
	t.Helper()
	var want []int64
	for i, id := range c.ids {
		if counts.Accepts(c.counts[i]) {
			want = append(want, id)
		}
	}
	q := c.query
	for _, q.Algorithm = range algorithms {
		got, err := q.Select(counts)
		if errors.Is(err, threshold.ErrTooLarge) && slices.Contains(mayRefuse, q.Algorithm) {
			continue
		}
		if err != nil || !slices.Equal(got.AppendTo(nil), want) {
			t.Errorf("%v on %d inputs, weights %v, counts %v: %d ids, error %v; want %d ids",
				q.Algorithm, len(q.Inputs), q.Weights, counts, got.Len(), err, len(want))
		}
	}
}

// inputShapes make the ids of one input. The short ones straddle the boundary of two chunks.
var inputShapes = []struct {
	name string
	make func(*rand.Rand) []int64
}{
	{"empty", func(*rand.Rand) []int64 { return nil }},
	{"full", func(rng *rand.Rand) []int64 { return alternatingRuns(rng, -1500, 1500, 0, 1) }},
	{"sparse", func(rng *rand.Rand) []int64 { return alternatingRuns(rng, -1500, 1500, 40, 1) }},
	{"dense", func(rng *rand.Rand) []int64 { return alternatingRuns(rng, -1500, 1500, 2, 3) }},
	{"runs", func(rng *rand.Rand) []int64 { return alternatingRuns(rng, -1500, 1500, 300, 300) }},
	{"far apart", func(rng *rand.Rand) []int64 {
		ids := alternatingRuns(rng, -20, 20, 2, 2)
		for i := range ids {
			ids[i] *= 12_001
		}
		return ids
	}},
}

// alternatingRuns returns ids from lo to hi, in gaps and runs of random lengths up to those given.
func alternatingRuns(rng *rand.Rand, lo, hi, gap, run int64) (ids []int64) {
	for id := lo + rng.Int64N(gap+1); id <= hi; id += rng.Int64N(gap + 1) {
		for end := min(id+rng.Int64N(run), hi); id <= end; id++ {
			ids = append(ids, id)
		}
	}
	return ids
}

func inputsOf(rng *rand.Rand, n int, shape func(*rand.Rand) []int64) [][]int64 {
	inputs := make([][]int64, n)
	for i := range inputs {
		inputs[i] = shape(rng)
	}
	return inputs
}

func anyInputShape(rng *rand.Rand) []int64 { return inputShapes[rng.IntN(len(inputShapes))].make(rng) }

func TestAlgorithmsAgreeWithNaiveCountForEveryT(t *testing.T) {
	if len(reportAlgorithms()) != 17 {
		t.Fatalf("the report has 17 algorithms, not %d", len(reportAlgorithms()))
	}
	run := func(name string, shape func(*rand.Rand) []int64) {
		t.Run(name, func(t *testing.T) {
			rng := rand.New(rand.NewPCG(1, 1))
			for _, n := range []int{0, 1, 2, 3, 4, 5, 7, 8, 9, 12} {
				c := countNaively(inputsOf(rng, n, shape), nil)
				for at := range c.n + 2 {
					c.check(t, threshold.AtLeast(at), reportAlgorithms())
				}
			}
		})
	}
	for _, shape := range inputShapes {
		run(shape.name, shape.make)
	}
	run("mixed", anyInputShape)
}

func anySymmetricFunction(rng *rand.Rand, c *naiveCount) threshold.Counts {
	occurring := func() int64 { return c.counts[rng.IntN(len(c.counts))] + rng.Int64N(3) - 1 }
	switch rng.IntN(6) {
	case 0:
		return threshold.AtLeast(occurring())
	case 1:
		return threshold.AtMost(occurring())
	case 2:
		return threshold.Exactly(occurring())
	case 3:
		return threshold.Between(occurring(), occurring())
	case 4:
		return threshold.Odd()
	}
	return threshold.OneOf(occurring(), occurring(), occurring(), occurring(), occurring())
}

func TestAlgorithmsComputeEverySymmetricFunction(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for n := range 6 {
		c := countNaively(inputsOf(rng, n, inputShapes[3].make), nil)
		for subset := range 2 << n {
			var accepted []int64
			for count := range c.n + 1 {
				if subset>>count&1 == 1 {
					accepted = append(accepted, count)
				}
			}
			c.check(t, threshold.OneOf(accepted...), reportAlgorithms())
		}
	}
}

func TestAlgorithmsTakeWeights(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for round := range 32 {
		weights := make([]uint16, 1+rng.IntN(6))
		var mayRefuse []threshold.Algorithm
		for i := range weights {
			switch round % 4 {
			case 0, 1:
				weights[i] = uint16(rng.IntN(3))
			case 2:
				weights[i] = uint16(1000 * rng.IntN(3))
			default:
				weights[i] = uint16(math.MaxUint16 >> rng.IntN(16) >> (round % 8 / 4 * 6))
				mayRefuse = []threshold.Algorithm{threshold.Looped, threshold.SrtCkt, threshold.SoPCkt}
			}
		}
		c := countNaively(inputsOf(rng, len(weights), anyInputShape), weights)
		for range 3 {
			c.check(t, anySymmetricFunction(rng, c), reportAlgorithms(), mayRefuse...)
		}
	}
}

func TestAlgorithmsOnEveryContainerAndKey(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for range 25 {
		keys := idsettest.Keys(rng, 2)
		c := countNaively(inputsOf(rng, 2+rng.IntN(6), func(rng *rand.Rand) []int64 { return idsettest.IDs(rng, keys) }), nil)
		c.check(t, threshold.AtLeast(2), reportAlgorithms())
		c.check(t, anySymmetricFunction(rng, c), reportAlgorithms())
	}
}

// The sizes are those at which ScanCount's counters widen, RBMrg stops using Looped, and circuits are padded.
func TestAlgorithmsOnManyInputs(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	for _, n := range []int{129, 128, 127, 300, 256} {
		c := countNaively(inputsOf(rng, n, func(rng *rand.Rand) []int64 {
			return append(alternatingRuns(rng, 0, 900, 2, 3), 1000)
		}), nil)
		for _, at := range []int64{1, 2, c.n / 2, 2 * c.n / 3, 2*c.n/3 + 1, c.n - 1, c.n} {
			c.check(t, threshold.AtLeast(at), reportAlgorithms(), threshold.SoPCkt)
		}
		c.check(t, anySymmetricFunction(rng, c), reportAlgorithms(), threshold.SoPCkt)
	}
}

func TestAlgorithmsCountPast32Bits(t *testing.T) {
	const n = 70_000
	weights := slices.Repeat([]uint16{math.MaxUint16}, n)
	weights[0] = 2
	inputs := slices.Repeat([][]int64{{1, 2}}, n)
	inputs[0] = []int64{2}
	c := countNaively(inputs, weights)
	c.check(t, threshold.AtLeast(c.n-1), reportAlgorithms(),
		threshold.Looped, threshold.TreeAdd, threshold.SSum, threshold.SrtCkt, threshold.SoPCkt)
}

func TestDSkWithAnyMu(t *testing.T) {
	var variants []threshold.Algorithm
	for _, mu := range []float64{0.000001, 0.005, 0.1, 10} {
		a, err := threshold.DSkWithMu(mu)
		if err != nil {
			t.Fatal(err)
		}
		variants = append(variants, a)
	}
	c := countNaively(inputsOf(rand.New(rand.NewPCG(6, 6)), 20, anyInputShape), nil)
	for at := range c.n + 2 {
		c.check(t, threshold.AtLeast(at), variants)
	}
}

func TestConcurrentAlgorithmsShareCircuits(t *testing.T) {
	var group sync.WaitGroup
	for seed := range uint64(4) {
		group.Go(func() {
			c := countNaively(inputsOf(rand.New(rand.NewPCG(seed, 8)), 16+int(seed), anyInputShape), nil)
			for at := range c.n + 1 {
				c.check(t, threshold.AtLeast(at), []threshold.Algorithm{threshold.TreeAdd, threshold.SSum, threshold.SrtCkt})
			}
		})
	}
	group.Wait()
}
