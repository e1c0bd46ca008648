package kernel

import (
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset/idsettest"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/poll"
	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/symmetric"
)

var errStop = errors.New("stop")

func alwaysStop() error { return errStop }

// pollInterval finds the work between two calls to Interrupt.
func pollInterval() int {
	poller, work := poll.Poller{Interrupt: alwaysStop}, 1
	for !poller.Stop(1) {
		work++
	}
	return work
}

func TestConcurrentInterrupt(t *testing.T) {
	p := longJob()
	for _, threads := range []int{1, 2} {
		for _, inputs := range [][]*idset.Set{p.inputs, slices.Repeat(p.inputs, 20)} {
			calls := 0 // not atomic, so the race detector sees a call from a helper
			job := Job{Inputs: inputs, Function: symmetric.AtLeast(2, int64(len(inputs))), ISA: simd.Active(), Threads: threads}
			job.Interrupt = func() error {
				calls++
				return errStop
			}
			// A helper may do all the work of a short job before the caller polls.
			if set, err := job.Select(); (threads == 1 || calls > 0) && (set != nil || !errors.Is(err, errStop) || calls != 1) {
				t.Errorf("%d threads: %d ids, error %v, after %d calls", threads, set.Len(), err, calls)
			}
		}
	}
	p.check(t, symmetric.AtLeast(600, p.total), 1)
}

// The caller may reuse the memory of the inputs at once.
func TestNoHelperOutlivesAnInterrupt(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	for range 30 {
		inputs := slices.Repeat(uniform(rng, 12<<16, 0, 2000, 4000), 600)
		job := Job{Inputs: inputs, Function: symmetric.AtLeast(2, int64(len(inputs))), ISA: simd.Active(), Threads: 2}
		// Grouping polls too, before any helper starts.
		job.Interrupt = func() error {
			if helpersAtWork() == 0 {
				return nil
			}
			return errStop
		}
		if _, err := job.Count(); err == nil {
			continue
		}
		if left := helpersAtWork(); left > 0 {
			t.Fatalf("%d helpers still read the inputs", left)
		}
	}
}

func helpersAtWork() int {
	stacks := make([]byte, 1<<20)
	count := 0
	for stack := range strings.SplitSeq(string(stacks[:runtime.Stack(stacks, true)]), "\n\n") {
		if strings.Contains(stack, "(*team).help(") && strings.Contains(stack, "(*worker).work(") {
			count++
		}
	}
	return count
}

func TestInterruptInsideOneChunk(t *testing.T) {
	for _, size := range []int{2, 100, 3000} {
		p := newProblem(slices.Repeat(uniform(rand.New(rand.NewPCG(6, 6)), idset.ChunkSize, 1, size, size, size), 15000/min(size, 3)), nil)
		for _, threshold := range []int64{2, p.total} {
			job := Job{Inputs: p.inputs, Function: symmetric.AtLeast(threshold, p.total), Interrupt: alwaysStop}
			if _, err := job.Count(); threshold == 2 && !errors.Is(err, errStop) {
				t.Errorf("inputs of %d ids: error = %v", size, err)
			}
			p.check(t, job.Function, 1)
		}
	}
}

// Every term is visited at each bit of its weight, whichever method follows.
func TestInterruptKeepsPaceWithWeights(t *testing.T) {
	const terms, levels = 1 << 15, 16
	rng := rand.New(rand.NewPCG(11, 11))
	shapes := map[string][]*idset.Set{
		"one id":       {idset.Range(7, 7)},
		"single words": uniform(rng, idset.ChunkSize, 0, 1, 1, 1, 1),
		"arrays":       uniform(rng, idset.ChunkSize, 0, 20, 20),
		"bitsets":      uniform(rng, idset.ChunkSize, 0, 300, 300),
		"runs":         {idset.Range(0, 900), idset.Range(40000, 60000)},
	}
	for name, sets := range shapes {
		for _, threshold := range []int64{2, terms * math.MaxUint16} {
			calls := 0
			job := Job{
				Inputs: slices.Repeat(sets, terms/len(sets)), Weights: slices.Repeat([]uint16{math.MaxUint16}, terms),
				Function: symmetric.AtLeast(threshold, terms*math.MaxUint16), ISA: simd.Active(),
				Interrupt: func() error { calls++; return nil },
			}
			if _, err := job.Count(); err != nil || calls < terms*levels/pollInterval() {
				t.Errorf("%s, T = %d: %d calls, error %v", name, threshold, calls, err)
			}
		}
	}
}

// What an interrupt leaves half done must not be used.
func TestInterruptAtAnyPoint(t *testing.T) {
	interval := pollInterval()
	for seed := range uint64(12) {
		rng := rand.New(rand.NewPCG(seed, 12))
		inputs := randomInputs(rng, 20+rng.IntN(200), idsettest.Keys(rng, 1))
		p := newProblem(inputs, randomWeights(rng, len(inputs)))
		switch seed {
		case 0: // for the sieve
			p = newProblem(uniform(rng, idset.ChunkSize, 3, slices.Repeat([]int{2000, 9000, 20000}, 14)...), nil)
		case 1: // for the counters
			p = newProblem(uniform(rng, idset.ChunkSize, 0, slices.Repeat([]int{40}, 200)...), nil)
		}
		for _, f := range []symmetric.Function{symmetric.AtLeast(2, p.total), symmetric.AtLeast(p.total, p.total), p.randomFunction(rng)} {
			job := Job{Inputs: p.inputs, Weights: p.weights, Function: f, ISA: simd.Active()}
			want, _ := job.Count()
			for left := 1; left < interval && !f.IsFalse(); left = max(left+1, left+(left-500)/4) {
				task := job.task(goal(left % 4))
				task.k = 10
				w := newWorker(task, alwaysStop)
				w.poller.Stop(interval - left)
				if got := w.work(w.grouper.group(&job, w.levels, &w.poller)); w.poller.Err() == nil {
					if task.goal != keepBest && got.number != want {
						t.Fatalf("seed %d: %d ids and no error, want %d", seed, got.number, want)
					}
					break
				}
			}
		}
	}
}
