package kernel

import (
	"sync"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/poll"
	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/symmetric"
)

// task is what a worker needs to know of a job, besides its groups.
type task struct {
	isa      simd.ISA
	function symmetric.Function
	filter   []*idset.Set
	levels   uint16 // the OR of the weights
	goal     goal
	// With keepBest, k ids are wanted. Under the keys below sortedKeys, ties go to the lower id.
	k          int
	sortedKeys int64
}

// worker is one goroutine's memory for a job. It is reused, so that a warm job
// allocates only its result; one that was interrupted is left dirty, and dropped.
type worker struct {
	task
	poller poll.Poller

	planes  planePool
	grouper grouper
	output  output
	mask    mask
	sweeper sweeper
	edges   []int64

	survey survey
	wholes []wholeBit
	marks  simd.Summary // not last: a loop's pointer may end just past it, and must stay in the worker

	ordered, uncounted []term
	counters           *simd.Counters
	expansions         *expansions
	touched            uint16 // keeps the compiler from dropping reads that only warm the cache

	adder     adder
	scatter   scatter
	selection simd.Selection
}

var workers = sync.Pool{New: func() any {
	w := new(worker)
	w.scatter.pool, w.adder.pool = &w.planes, &w.planes
	w.output.accepted, w.output.placed = w.planes.get(), w.planes.get()
	w.output.contest.pool, w.output.contest.spare = &w.planes, w.output.placed
	copy(w.adder.saved[:], w.planes.take(len(w.adder.saved)))
	return w
}}

func newWorker(t task, interrupt func() error) *worker {
	w := workers.Get().(*worker)
	w.task, w.poller = t, poll.Poller{Interrupt: interrupt}
	w.scatter.isa, w.adder.isa, w.output.isa = t.isa, t.isa, t.isa
	w.output.contest.begin(t.isa, t.k)
	w.survey.levels, w.output.goal = t.levels, t.goal
	return w
}

// release lets go of the inputs, which a pooled worker must not keep alive.
func (w *worker) release() {
	w.grouper.release()
	w.survey.release()
	w.adder.release()
	w.mask.release()
	clear(w.ordered)
	w.ordered, w.task, w.poller = w.ordered[:0], task{}, poll.Poller{}
	workers.Put(w)
}

func (w *worker) work(groups []group) result {
	for _, g := range groups {
		if w.stop(chunkCost) {
			break
		}
		w.countChunk(g)
	}
	return w.output.take()
}

// lowest returns the least count that is still of interest. The function accepts it, if it can occur.
func (w *worker) lowest() int64 {
	t := &w.output.contest
	if t.cutsTies && w.function.IsThreshold() {
		return max(w.function.Lowest(), t.floor+1)
	}
	return max(w.function.Lowest(), t.floor)
}

// stop records work of so many cycles, and reports whether the job must end.
func (w *worker) stop(cycles int) bool { return w.poller.Stop(cycles / cyclesPerPollUnit) }
