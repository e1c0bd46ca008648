// Package kernel computes symmetric functions of sets, one chunk of ids at a time.
//
// The inputs' chunks are grouped by key (group.go), and each group is counted by
// the method that suits its containers (chunk.go, survey.go). A few runs or ids are
// swept in order (sweep.go). Otherwise counts are bit-sliced: plane b holds bit b of
// every count. Sparse words are added to planes one by one (scatter.go) or, in a narrow
// window, become short bitsets (expand.go). Very many ids are counted in bytes first
// (counters.go, crowd.go). Vector passes add those planes and the bitsets (adder.go) and
// test the counts (compare.go). Where most words are ruled out beforehand, by the job's
// filters (mask.go) or by the inputs (screen.go, sieve.go), only the others are added (gather.go).
//
// A job keeps the number of accepted ids, the ids, or their counts too (output.go, tally.go, ranking.go).
// To keep only the best, it raises its threshold from chunk to chunk (contest.go, best.go).
package kernel

import (
	"math"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/symmetric"
)

// Job is a function to compute over some inputs.
type Job struct {
	Inputs    []*idset.Set
	Weights   []uint16     // one for each input, or nil for all 1
	Filter    []*idset.Set // an id is accepted only if all of these hold it
	Function  symmetric.Function
	ISA       simd.ISA
	Threads   int
	Interrupt func() error // called only on the calling goroutine
}

// goal is what a job keeps of the accepted ids.
type goal uint8

const (
	keepNumber goal = iota
	keepIDs
	keepCounts
	keepBest
)

func (g goal) needsCounts() bool { return g == keepCounts || g == keepBest }

// Count returns the number of accepted ids.
func (j *Job) Count() (int64, error) {
	r, err := j.run(j.task(keepNumber))
	return r.number, err
}

// Select returns the accepted ids.
func (j *Job) Select() (*idset.Set, error) {
	r, err := j.run(j.task(keepIDs))
	return r.ids, err
}

// Tally returns the accepted ids with their counts.
func (j *Job) Tally() (*Tally, error) {
	r, err := j.run(j.task(keepCounts))
	if err != nil {
		return nil, err
	}
	return &Tally{isa: j.ISA, ids: r.ids, chunks: r.counts}, nil
}

// Best returns the accepted ids that count at least as much as the k-th best. k is from 1 to MaxBest.
func (j *Job) Best(k int) (*Best, error) { return j.Leaders(k, math.MinInt64) }

// Leaders is Best, but may leave out an id below sortedBelow if k lower ids count as much or more.
func (j *Job) Leaders(k int, sortedBelow int64) (*Best, error) {
	if j.Function.IsFalse() {
		return &Best{}, nil
	}
	t := j.task(keepBest)
	t.k, t.sortedKeys = k, sortedBelow>>idset.ChunkBits
	r, err := j.run(t)
	return r.best, err
}

// levels returns the OR of the weights.
func (j *Job) levels() (levels uint16) {
	if j.Weights == nil {
		return 1
	}
	for _, weight := range j.Weights {
		levels |= weight
	}
	return levels
}

func (j *Job) task(g goal) task {
	return task{isa: j.ISA, function: j.Function, filter: j.Filter, levels: j.levels(), goal: g}
}

func (j *Job) run(t task) (result, error) {
	if j.Function.IsFalse() {
		return result{}, nil
	}
	w := newWorker(t, j.Interrupt)
	groups := w.grouper.group(j, w.levels, &w.poller)
	var r result
	if helpers := j.helpers(groups); helpers > 0 {
		r = w.share(groups, helpers)
	} else {
		r = w.work(groups)
	}
	if err := w.poller.Err(); err != nil {
		return result{}, err
	}
	w.release()
	return r, nil
}
