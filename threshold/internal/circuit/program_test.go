package circuit

import (
	"math/bits"
	"math/rand/v2"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset/idsettest"
	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/poll"
	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/symmetric"
)

var designs = []Design{TreeAdder, SidewaysSum, Sorter, SumOfProducts}

// runBothWays runs a program on inputs under the key 0, whole and in blocks of the given size.
func runBothWays(t *testing.T, p *Program, inputs []*idset.Set, blockWords int) *idset.Set {
	t.Helper()
	chunks := make([]*idset.Chunk, len(inputs))
	for i, input := range inputs {
		if !input.IsEmpty() {
			chunks[i] = &input.Chunks()[0]
		}
	}
	var words [idset.Words]uint64
	machine := NewBlocks(p, new(poll.Poller))
	machine.blockWords = blockWords
	machine.Run(chunks, 0, idset.Words-1, &words)
	var inBlocks idset.Builder
	inBlocks.AddBitset(0, &words)
	whole := RunWhole(p, inputs, new(poll.Poller))
	if !idset.Equal(whole, inBlocks.Set()) {
		t.Errorf("the result in blocks of %d words differs from that on whole bitmaps", blockWords)
	}
	return whole
}

// checkTruthTable runs a threshold on every assignment of n inputs: id k is in the inputs that its bits name.
func checkTruthTable(t *testing.T, p *Program, at, n int) {
	t.Helper()
	where := func(keep func(id uint) bool) *idset.Set {
		var b idset.Builder
		for id := range uint(1) << n {
			if keep(id) {
				b.Add(int64(id))
			}
		}
		return b.Set()
	}
	inputs := make([]*idset.Set, n)
	for i := range inputs {
		inputs[i] = where(func(id uint) bool { return id>>i&1 == 1 })
	}
	if !idset.Equal(runBothWays(t, p, inputs, idset.Words), where(func(id uint) bool { return bits.OnesCount(id) >= at })) {
		t.Errorf("%d of %d has the wrong truth table", at, n)
	}
}

func TestProgramsHaveTheRightTruthTables(t *testing.T) {
	for _, design := range designs {
		for n := 1; n <= 10; n++ {
			for at := 1; at <= n; at++ {
				checkTruthTable(t, compileThreshold(t, design, at, n), at, n)
			}
		}
	}
}

func TestBlocksOfAnySizeAgreeWithWholeBitmaps(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for round := range 120 {
		inputs := make([]*idset.Set, 2+rng.IntN(6))
		for i := range inputs {
			inputs[i] = idset.FromSorted(idsettest.IDs(rng, []int64{0}))
		}
		runBothWays(t, compileThreshold(t, designs[round%len(designs)], 2, len(inputs)), inputs, stride<<rng.IntN(7))
	}
}

func TestPaddingAnswersEverySmallerThreshold(t *testing.T) {
	const n, at = 10, 6
	for _, design := range designs {
		larger := compileThreshold(t, design, at, n)
		for inputs := 1; inputs <= n; inputs++ {
			for ones := 0; ones <= n-inputs && ones < at; ones++ {
				checkTruthTable(t, larger.padded(inputs, ones), at-ones, inputs)
			}
		}
	}
}

func TestCacheReusesAndPads(t *testing.T) {
	var cache Cache
	get := func(design Design, at, n int) *Program {
		f := symmetric.AtLeast(int64(at), int64(n))
		program, err := cache.Program(design, unweighted(n), &f, new(poll.Poller))
		if err != nil {
			t.Fatal(err)
		}
		return program
	}
	first := get(SidewaysSum, 8, 16)
	for _, test := range []struct {
		design Design
		t, n   int
		reused bool
	}{
		{SidewaysSum, 8, 16, true},
		{SidewaysSum, 8, 15, true},
		{SidewaysSum, 7, 15, true},
		{SidewaysSum, 6, 15, false},
		{SidewaysSum, 9, 15, false},
		{SidewaysSum, 4, 8, false}, // covered, but by a circuit twice the size
		{TreeAdder, 8, 16, false},
	} {
		program := get(test.design, test.t, test.n)
		if reused := &program.code[0] == &first.code[0]; reused != test.reused {
			t.Errorf("%+v: reused is %v", test, reused)
		}
		checkTruthTable(t, program, test.t, test.n)
	}
	for at := 1; at <= 2*maxCachedPrograms; at++ {
		get(SidewaysSum, at, 2*maxCachedPrograms)
	}
	if len(cache.entries) > maxCachedPrograms || cache.bytes > maxCachedBytes {
		t.Errorf("the cache holds %d programs of %d bytes", len(cache.entries), cache.bytes)
	}
}

// occupancy is a Machine that only notes which registers hold a value.
type occupancy map[Register]bool

func (o occupancy) Load(dst Register, _ int) { o[dst] = true }
func (o occupancy) Fill(dst Register)        { o[dst] = true }
func (o occupancy) Clear(dst Register)       { delete(o, dst) }

func (o occupancy) Apply(_ Op, dst, _, _ Register) bool {
	o[dst] = true
	return true
}

func TestIntermediatesAreReclaimed(t *testing.T) {
	for design, most := range map[Design]int{SidewaysSum: 24, TreeAdder: 60, Sorter: 1025} {
		program, held := compileThreshold(t, design, 400, 1024), occupancy{}
		if output := program.Run(held); len(held) != 1 || !held[output] {
			t.Errorf("design %d ends with %d values held, want only its output", design, len(held))
		}
		if program.Registers() > most {
			t.Errorf("design %d takes %d registers, want at most %d", design, program.Registers(), most)
		}
	}
}
