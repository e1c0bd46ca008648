package kernel

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset/idsettest"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/sample"
	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/symmetric"
)

// problem is some inputs, with the counts that a naive method finds.
type problem struct {
	inputs  []*idset.Set
	weights []uint16
	filter  []*idset.Set
	total   int64
	ids     []int64 // ascending
	counts  []int64
	checks  atomic.Int64 // some tests check from several goroutines
}

func newProblem(inputs []*idset.Set, weights []uint16) *problem {
	p := &problem{inputs: inputs, weights: weights}
	weightOf := map[*idset.Set]int64{}
	for i, input := range inputs {
		weight := int64(1)
		if weights != nil {
			weight = int64(weights[i])
		}
		weightOf[input] += weight
		p.total += weight
	}
	chunks := map[int64][]int64{}
	for input, weight := range weightOf {
		for _, c := range input.Chunks() {
			if chunks[c.Key] == nil {
				chunks[c.Key] = make([]int64, idset.ChunkSize)
			}
			counts := chunks[c.Key]
			for _, low := range c.AppendLows(nil) {
				counts[low] += weight
			}
		}
	}
	for _, key := range slices.Sorted(maps.Keys(chunks)) {
		for low, count := range chunks[key] {
			if count > 0 {
				p.ids, p.counts = append(p.ids, key<<idset.ChunkBits+int64(low)), append(p.counts, count)
			}
		}
	}
	return p
}

// randomFunction cuts near counts that occur, where mistakes show.
func (p *problem) randomFunction(rng *rand.Rand) symmetric.Function {
	if len(p.counts) == 0 {
		return symmetric.AtLeast(1, p.total)
	}
	some := func() int64 { return p.counts[rng.IntN(len(p.counts))] + rng.Int64N(2) }
	switch highest := slices.Max(p.counts); rng.IntN(9) {
	case 0:
		return symmetric.Parity(p.total)
	case 1:
		return symmetric.New(p.total, symmetric.Range{Lo: some(), Hi: some()})
	case 2:
		var ranges []symmetric.Range
		for count, gap := some()/2, 2+highest/4000; count <= highest; count += 1 + rng.Int64N(gap+1) {
			ranges = append(ranges, symmetric.Range{Lo: count, Hi: count})
		}
		return symmetric.New(p.total, ranges...)
	case 3, 4:
		return symmetric.AtLeast(highest-rng.Int64N(1+highest/4), p.total)
	case 5:
		return symmetric.AtLeast(1+rng.Int64N(4), p.total)
	case 6:
		return symmetric.AtLeast(1+rng.Int64N(p.total), p.total)
	}
	return symmetric.AtLeast(some(), p.total)
}

// check compares every kind of result on every instruction set.
func (p *problem) check(t *testing.T, f symmetric.Function, threads int) {
	t.Helper()
	var ids []int64
	counts := make([]int64, len(p.ids))
	for i, count := range p.counts {
		if f.Accepts(count) && sample.Passes(p.filter, p.ids[i]) {
			ids, counts[i] = append(ids, p.ids[i]), count
		}
	}
	want := idset.FromSorted(ids)
	for _, isa := range simd.Supported() {
		job := Job{Inputs: p.inputs, Weights: p.weights, Filter: p.filter, Function: f, ISA: isa, Threads: threads}
		number, err1 := job.Count()
		set, err2 := job.Select()
		tally, err3 := job.Tally()
		if err := errors.Join(err1, err2, err3); err != nil {
			t.Fatal(err)
		}
		what := fmt.Sprintf("%v, %d inputs, function %.99v", isa, len(p.inputs), fmt.Sprint(f))
		if number != want.Len() || !idset.Equal(set, want) || !idset.Equal(tally.IDs(), want) {
			t.Fatalf("%s: Count %d, Select %d, Tally %d ids; want %d, or others", what, number, set.Len(), tally.IDs().Len(), want.Len())
		}
		got := slices.Repeat([]int64{-1}, len(p.ids))
		if tally.Counts(p.ids, got); !slices.Equal(got, counts) {
			t.Fatalf("%s: the tally's counts differ", what)
		}
		if err := checkRanking(tally); err != nil {
			t.Fatalf("%s: %v", what, err)
		}
		k := []int{1, 10, 3, 200, 40, MaxBest, 2}[p.checks.Add(1)%7]
		if err := checkBest(&job, k, tally); err != nil {
			t.Fatalf("%s, best %d: %v", what, k, err)
		}
	}
}

// checkBest trusts the tally's ranking.
func checkBest(job *Job, k int, tally *Tally) error {
	best, err := job.Best(k)
	if err != nil {
		return err
	}
	if best.IsFull() != (tally.IDs().Len() >= int64(k)) {
		return fmt.Errorf("full is %v, with %d ids accepted", best.IsFull(), tally.IDs().Len())
	}
	ranking := tally.Ranking(nil)
	for found := int64(0); ; {
		count, ids, _ := best.Next()
		wantCount, want, _ := ranking.Next()
		if found >= int64(k) {
			want = nil
		}
		if !idset.Equal(ids, want) || want != nil && count != wantCount {
			return fmt.Errorf("%d ids count %d, want %d that count %d", ids.Len(), count, want.Len(), wantCount)
		}
		if want == nil {
			return nil
		}
		found += want.Len()
	}
}

// checkRanking trusts the tally's ids and counts.
func checkRanking(tally *Tally) error {
	ranking, left, previous := tally.Ranking(nil), tally.IDs().Len(), int64(1<<62)
	var ids, counts []int64
	for count, set, _ := ranking.Next(); set != nil; count, set, _ = ranking.Next() {
		ids = set.AppendTo(ids[:0])
		counts = append(counts[:0], ids...)
		tally.Counts(ids, counts)
		if count <= 0 || count >= previous || len(ids) == 0 || slices.Min(counts) != count || slices.Max(counts) != count {
			return fmt.Errorf("ranking gives %d wrong ids at count %d, after %d", len(ids), count, previous)
		}
		left, previous = left-set.Len(), count
	}
	if left != 0 {
		return fmt.Errorf("ranking misses %d ids", left)
	}
	return nil
}

func randomWeights(rng *rand.Rand, n int) []uint16 {
	limit := []int{0, 0, 0, 0, 3, 9, 300, 1 << 16}[rng.IntN(8)]
	if limit == 0 {
		return nil
	}
	weights := make([]uint16, n)
	for i := range weights {
		weights[i] = uint16(rng.IntN(limit))
	}
	return weights
}

// randomInputs draws n inputs from a few sets. They may all be of one kind, and may share some ids.
func randomInputs(rng *rand.Rand, n int, keys []int64) []*idset.Set {
	var common *idset.Set
	for range rng.IntN(3) * rng.IntN(20) {
		id := keys[0]<<idset.ChunkBits + rng.Int64N(idset.ChunkSize)
		common = idset.Union(common, idset.FromSorted([]int64{id}))
	}
	kinds := []int{0b111, 0b111, 0b111, 1 << idset.Array, 1 << idset.Bitset, 1 << idset.Runs, 1<<idset.Array | 1<<idset.Runs}[rng.IntN(7)]
	distinct := make([]*idset.Set, min(n, 70))
	for i := range distinct {
		var b idset.Builder
		for _, key := range keys {
			for range 6 {
				if chunks := idset.FromSorted(idsettest.IDs(rng, []int64{key})).Chunks(); len(chunks) > 0 && kinds>>chunks[0].Kind&1 == 1 {
					b.AddChunk(chunks[0])
					break
				}
			}
		}
		if distinct[i] = b.Set(); rng.IntN(12) > 0 {
			distinct[i] = idset.Union(distinct[i], common)
		}
	}
	inputs := slices.Grow(distinct, n)
	for len(inputs) < n {
		inputs = append(inputs, distinct[rng.IntN(len(distinct))])
	}
	return inputs
}

func TestAgainstNaiveCount(t *testing.T) {
	sizes := []int{0, 1, 2, 2, 3, 3, 4, 5, 6, 7, 8, 9, 15, 16, 17, 31, 42, 63, 64, 65, 127, 256, 700}
	for seed := range uint64(4 * len(sizes)) {
		rng, n := rand.New(rand.NewPCG(seed, 1)), sizes[int(seed)%len(sizes)]
		keys := idsettest.Keys(rng, 1+rng.IntN(2))
		p := newProblem(randomInputs(rng, n, keys), randomWeights(rng, n))
		for range 3 {
			p.check(t, p.randomFunction(rng), 1)
		}
		for range 2 {
			p.filter = sample.Filter(rng, keys)
			p.check(t, p.randomFunction(rng), 1)
		}
	}
}

// uniform returns inputs of about the given sizes, which all hold the first few ids drawn.
func uniform(rng *rand.Rand, span int64, shared int, sizes ...int) []*idset.Set {
	common := make([]int64, shared)
	for i := range common {
		common[i] = rng.Int64N(span)
	}
	inputs := make([]*idset.Set, len(sizes))
	for i, size := range sizes {
		var ids idset.Accumulator
		for _, id := range common {
			ids.Add(id)
		}
		for range size {
			ids.Add(rng.Int64N(span))
		}
		inputs[i] = ids.Set()
	}
	return inputs
}

func TestEveryThreshold(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for _, shared := range []int{0, 3, 100, 2000} {
		for _, sizes := range [][]int{{3, 9, 40, 100, 150}, {5, 30, 200, 3000, 9000}, {400, 900, 2000}} {
			p := newProblem(uniform(rng, 50000, shared, slices.Repeat(sizes, 4)...), nil)
			p.check(t, symmetric.Parity(p.total), 1)
			for threshold := range p.total + 2 {
				p.check(t, symmetric.AtLeast(threshold, p.total), 1)
			}
		}
	}
}

// Small tables and segments have narrow windows, which take other methods than a whole chunk does.
func TestManyTinyInputs(t *testing.T) {
	rng := rand.New(rand.NewPCG(13, 13))
	for _, rows := range []int64{70, 600, 5000, 9000, 100_000} {
		for _, n := range []int{5, 64, 65, 600} {
			sizes := make([]int, n)
			for i := range sizes {
				sizes[i] = 1 + rng.IntN(200)
			}
			inputs, first := uniform(rng, rows, 1, sizes...), rng.Int64N(2)*rng.Int64N(idset.ChunkSize)
			for i, input := range inputs {
				ids := input.AppendTo(nil)
				for j := range ids {
					ids[j] += first
				}
				inputs[i] = idset.FromSorted(ids)
			}
			p := newProblem(inputs, randomWeights(rng, n))
			p.check(t, symmetric.Parity(p.total), 1)
			p.check(t, p.randomFunction(rng), 1)
			p.filter = sample.Filter(rng, []int64{0, 1})
			p.check(t, p.randomFunction(rng), 1)
		}
	}
}

// The floor rises from chunk to chunk, or never, past ties that are few in one chunk and many in the next.
func TestBestOverManyChunks(t *testing.T) {
	for seed := range uint64(12) {
		rng := rand.New(rand.NewPCG(seed, 14))
		keys, inputs := make([]int64, 12), make([]*idset.Set, 1+rng.IntN(9))
		builders := make([]idset.Builder, len(inputs))
		for key := range keys {
			keys[key] = int64(key)
			shared := []int{0, 0, 2, 30, 400}[rng.IntN(5)]
			sizes := slices.Repeat([]int{rng.IntN(300)}, 1+rng.IntN(len(inputs)))
			for i, part := range uniform(rng, idset.ChunkSize, shared, sizes...) {
				for _, c := range part.Chunks() {
					builders[i].AddArray(keys[key], c.AppendLows(nil))
				}
			}
		}
		for i := range inputs {
			inputs[i] = builders[i].Set()
		}
		// The repeats make enough work for threads.
		p := newProblem(slices.Repeat(inputs, []int{1, 1, 100}[seed%3]), nil)
		for range 3 {
			p.check(t, symmetric.AtLeast(1, p.total), 2)
			p.check(t, p.randomFunction(rng), 2)
			p.filter = sample.Filter(rng, keys)
		}
	}
}

func TestAnyTruthTable(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 8))
	for _, weights := range [][]uint16{{1, 2, 4, 8}, {1, 2, 4, 8, 16, 32}, {3, 5, 7, 9, 11, 1}, {1, 2, 4, 8, 16, 32, 64}} {
		p := newProblem(uniform(rng, 3000, 1, slices.Repeat([]int{2000}, len(weights))...), weights)
		for range 40 {
			var ranges []symmetric.Range
			for count := 1 + rng.Int64N(3); count <= p.total; count += 1 + rng.Int64N(3) {
				ranges = append(ranges, symmetric.Range{Lo: count, Hi: count})
			}
			p.check(t, symmetric.New(p.total, ranges...), 1)
		}
	}
}

func TestMoreThan65536Inputs(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	alternate := make([]int64, 500)
	for i := range alternate {
		alternate[i] = int64(2*i) - 1000
	}
	sets := []*idset.Set{idset.FromSorted(alternate[497:]), idset.Range(-400, -1), idset.FromSorted(alternate)}
	for _, inputs := range [][]*idset.Set{sets[:1], sets[1:2], sets[2:], sets} {
		inputs = slices.Repeat(inputs, 66000/len(inputs))
		for _, weights := range [][]uint16{nil, slices.Repeat([]uint16{1<<15 | 1<<8 | 1, 1<<16 - 1<<14}, len(inputs)/2)} {
			p := newProblem(inputs, weights)
			p.check(t, symmetric.AtLeast(p.total, p.total), 1)
			p.check(t, p.randomFunction(rng), 1)
		}
	}
}

func TestFarApartIDs(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	rows := make([]int64, 150)
	for i := range rows {
		rows[i] = int64(rng.Uint64()) >> rng.IntN(50)
	}
	slices.Sort(rows)
	inputs := make([]*idset.Set, 9)
	for i := range inputs {
		inputs[i] = idset.FromSorted(slices.DeleteFunc(slices.Clone(rows), func(int64) bool { return rng.IntN(2) == 0 }))
	}
	p := newProblem(inputs, nil)
	for range 20 {
		p.check(t, p.randomFunction(rng), 2)
	}
}

// longJob has enough work for threads, and for several calls to Interrupt.
func longJob() *problem {
	return newProblem(slices.Repeat(uniform(rand.New(rand.NewPCG(5, 5)), 12<<16, 5, 2000, 2500, 4000, 5000), 300), nil)
}

func TestConcurrentJobsWithThreads(t *testing.T) {
	p := longJob()
	var all sync.WaitGroup
	for i := range 3 {
		all.Go(func() {
			t.Run(fmt.Sprint(i), func(t *testing.T) { p.check(t, symmetric.AtLeast(int64(1+300*i), p.total), 4) })
		})
	}
	all.Wait()
}

func TestPanicOnAnyThreadReachesTheCaller(t *testing.T) {
	// Only the second group has a bitset without words, and a helper usually takes it while the caller is in the first.
	sound := uniform(rand.New(rand.NewPCG(9, 9)), 2*idset.ChunkSize, 0, 3000)[0]
	broken := idset.FromChunks([]idset.Chunk{{Key: 1, Kind: idset.Bitset, Len: 1}})
	inputs := append([]*idset.Set{broken}, slices.Repeat([]*idset.Set{sound}, 20000)...)
	defer func() {
		if p := fmt.Sprint(recover()); !strings.Contains(p, "nil pointer") {
			t.Errorf("panic = %s", p)
		}
	}()
	job := Job{Inputs: inputs, Function: symmetric.AtLeast(2, int64(len(inputs))), Threads: 2}
	_, _ = job.Count()
}

func TestWarmCountAllocatesNothing(t *testing.T) {
	inputs := uniform(rand.New(rand.NewPCG(7, 7)), 3<<16, 2, slices.Repeat([]int{3, 100, 700, 3000}, 40)...)
	for _, threshold := range []int64{1, 3, 100, 160} {
		job := Job{Inputs: inputs, Function: symmetric.AtLeast(threshold, 160), ISA: simd.Active()}
		if n := testing.AllocsPerRun(50, func() { _, _ = job.Count() }); n > 0 {
			t.Errorf("T = %d: %v allocations", threshold, n)
		}
	}
}

func TestCrowds(t *testing.T) {
	for seed := range uint64(24) {
		rng := rand.New(rand.NewPCG(seed, 10))
		keys := 1 + rng.Int64N(3)
		base := []int64{0, -idset.ChunkSize, math.MinInt64, math.MaxInt64 - keys*idset.ChunkSize + 1}[rng.IntN(4)]
		// A narrow span makes the counters wrap, and a gap leaves a key without ids.
		span, gap := []int64{3, 200, idset.ChunkSize}[rng.IntN(3)], rng.Int64N(2)
		inputs := make([]*idset.Set, 4*minCrowdTerms*keys)
		for i := range inputs {
			var ids idset.Accumulator
			for range rng.IntN(6) {
				key := rng.Int64N(keys)
				ids.Add(base + (key&^gap)*idset.ChunkSize + (idset.ChunkSize-rng.Int64N(span))%idset.ChunkSize)
			}
			inputs[i] = ids.Set()
		}
		inputs[2], inputs[1] = idset.Range(base+5, base+900), uniform(rng, idset.ChunkSize, 0, 700)[0]
		if base < -idset.ChunkSize || base > 0 {
			inputs[1] = nil
		}
		var weights []uint16
		for i := 0; seed%2 == 1 && i < len(inputs); i++ {
			weights = append(weights, uint16(rng.IntN(256)))
		}
		if crowdTerms(inputs, (&Job{Weights: weights}).levels()) < (keys+1)*minCrowdTerms {
			t.Fatalf("seed %d makes no crowds", seed)
		}
		// What the sample misses may make the kernel give its crowds up.
		switch seed % 11 {
		case 0:
			inputs[len(inputs)-1] = idset.FromSorted([]int64{1 << 40})
		case 1:
			copy(inputs[len(inputs)-20:], slices.Repeat([]*idset.Set{idset.Range(base, base+60000)}, 20))
		}
		p := newProblem(inputs, weights)
		p.check(t, symmetric.Parity(p.total), 2)
		for range 3 {
			p.check(t, p.randomFunction(rng), 1)
		}
		p.filter = sample.Filter(rng, []int64{base >> idset.ChunkBits, base>>idset.ChunkBits + keys - 1})
		p.check(t, p.randomFunction(rng), 1)
	}
}
