package kernel

import (
	"errors"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

const (
	// minCostPerThread is several times the cost of waking a sleeping thread.
	minCostPerThread = 200_000
	batchesPerThread = 16
	sampledGroups    = 8
	sampledTerms     = 32
	waitPollInterval = time.Millisecond
)

var errAbandoned = errors.New("the job was abandoned")

// helpers returns the number of goroutines worth starting, from a sample of the terms.
func (j *Job) helpers(groups []group) int {
	if j.Threads < 2 || len(groups) < 2 {
		return 0
	}
	step, cost := (len(groups)+sampledGroups-1)/sampledGroups, 0
	for i := 0; i < len(groups); i += step {
		terms := groups[i].terms
		if len(terms) < 2 || len(terms)*len(groups) < minCostPerThread/passCost(simd.Go, 1, simd.Words) {
			continue
		}
		sample, sum := terms[:min(len(terms), sampledTerms)], 0
		for _, t := range sample {
			sum += t.cost(j.ISA, int(t.chunk.Last-t.chunk.First)/64)
		}
		cost += (chunkCost + sum*len(terms)/len(sample)) * step
	}
	if cost < 2*minCostPerThread {
		return 0
	}
	return min(j.Threads, len(groups), cost/minCostPerThread, runtime.GOMAXPROCS(0)) - 1
}

// team is the state that the workers of one job share. They take batches of
// groups in turn, so a helper that starts late delays nobody.
type team struct {
	groups    []group
	results   []result
	next      atomic.Int64
	left      atomic.Int64
	abandoned atomic.Bool
	done      chan any // nil once the last batch ends, or a helper's panic
	helpers   sync.WaitGroup
}

// share is work with the help of other goroutines. None reads the groups after it returns.
func (w *worker) share(groups []group, helpers int) result {
	t := &team{groups: groups, results: make([]result, min(len(groups), batchesPerThread*(helpers+1))), done: make(chan any, helpers+1)}
	t.left.Store(int64(len(t.results)))
	defer t.disband()
	t.helpers.Add(helpers)
	for range helpers {
		go t.help(w.task)
	}
	// The scheduler keeps the newest goroutine for this thread, and another sleeps before it takes that one.
	go func() {}()
	if !t.takeBatches(w) || !t.wait(w) {
		return result{}
	}
	if w.goal == keepBest {
		return w.joinBest(t.results)
	}
	return join(t.results)
}

// disband waits for the helpers of a job that ends early, since its caller may reuse the memory of the inputs.
// Once all batches are done, a helper that starts late reads nothing.
func (t *team) disband() {
	t.abandoned.Store(true)
	if t.left.Load() > 0 {
		t.helpers.Wait()
	}
}

func (t *team) help(job task) {
	defer t.helpers.Done()
	// A panic here would end the process; on the calling goroutine it can be recovered.
	defer func() {
		if p := recover(); p != nil {
			t.done <- p
		}
	}()
	w := newWorker(job, func() error {
		if t.abandoned.Load() {
			return errAbandoned
		}
		return nil
	})
	if t.takeBatches(w) {
		w.release()
	}
}

// takeBatches works until no batch is left, and returns false if it was interrupted.
func (t *team) takeBatches(w *worker) bool {
	for batches := len(t.results); ; {
		i := int(t.next.Add(1)) - 1
		if i >= batches {
			return true
		}
		t.results[i] = w.work(t.groups[i*len(t.groups)/batches : (i+1)*len(t.groups)/batches])
		if w.poller.Err() != nil {
			return false
		}
		if t.left.Add(-1) == 0 {
			t.done <- nil
		}
	}
}

// wait spins for a while before it sleeps, since waking takes longer than most batches.
// So would yielding: under a call from C, the goroutine is locked to its thread.
func (t *team) wait(w *worker) bool {
	for start := time.Now(); len(t.done) == 0 && time.Since(start) < waitPollInterval/5; {
		continue
	}
	for {
		select {
		case p := <-t.done:
			if p != nil {
				panic(p)
			}
			return true
		case <-time.After(waitPollInterval):
			if w.stop(1 << 30) {
				return false
			}
		}
	}
}

func (w *worker) joinBest(parts []result) result {
	w.output.contest.begin(w.isa, w.k)
	for _, part := range parts {
		w.output.contest.merge(part.best)
	}
	return w.output.take()
}

func join(parts []result) (all result) {
	var chunks []idset.Chunk
	for _, part := range parts {
		all.number += part.number
		chunks, all.counts = append(chunks, part.ids.Chunks()...), append(all.counts, part.counts...)
	}
	all.ids = idset.FromChunks(chunks)
	return all
}
