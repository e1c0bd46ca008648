package section

import (
	"errors"
	"math"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/measure"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/program"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/report"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
)

const (
	fewerRows = 2_000_000
	moreRows  = 20_000_000

	// linear is the most that ten times the rows may cost and still count as linear growth.
	linear = 15
)

var scaledKeys = []struct {
	name string
	keys workload.Keys
}{{"integer keys", workload.Dense}, {"UUID text keys", workload.UUID}}

// A scaled is an index of one size.
type scaled struct {
	file       made
	build      measure.Seconds
	peak, size float64
}

func scale(r *Run) error {
	const queriesInPass = 4
	// Both sizes fit this cache, so that the times compare counting, and not loading.
	const largeCache = "SELECT quorum_config('cache_bytes', 4000000000)"
	effort := measure.Effort{WarmUps: 1, Rounds: 5}
	sizes := []int{fewerRows, moreRows}
	// A count has no ids in it, so one answer serves both kinds of key.
	queries := each(sizes, func(rows int) []program.Query {
		table := r.wishes(rows, workload.Dense).Table()
		searches := drawSearches(table, workload.DrawWishes, workload.Random(r.Seed, "scale"), (effort.WarmUps+effort.Rounds)*queriesInPass)
		return each(searches, func(s workload.Search) program.Query { return countOf(table, s) })
	})
	out := r.out.Table("Wishes", "Build", "Build's peak memory", "Index size", "Count with new ranges")
	for _, kind := range scaledKeys {
		done := r.scope()
		built := each(sizes, func(rows int) scaled { return r.buildAlone(r.wishes(rows, kind.keys).Schema()) })
		var passes []measure.Pass
		for i, index := range built {
			passes = append(passes, r.open("scale", index.file, oneThread, largeCache).Advancing(queries[i], queriesInPass))
		}
		times := r.turns(effort, passes...)
		done()
		for i, index := range built {
			out.Add(report.Count(r.shrunk(sizes[i]))+" rows, "+kind.name, report.Time(index.build), report.Size(index.peak), report.Size(index.size), report.Time(times[i]))
		}
		r.out.AtMost("Ten times the rows, with "+kind.name+": time to build", ratio(built[1].build, built[0].build), linear)
		r.out.AtMost("The same: time of a query on one thread", ratio(times[1], times[0]), linear)
		r.out.Under("The same: peak memory of the larger build", built[1].peak, 512<<20)
	}
	return nil
}

// buildAlone builds in a process with SQLite's default page cache, whose peak memory is then the build's.
func (r *Run) buildAlone(schema workload.Schema) scaled {
	s := scaled{file: r.copyOf(r.plain(schema))}
	db := r.host("build", r.extension(), s.file, noWaiting)
	before := r.figure(db.Value(fileSize))
	times, err := db.Run(program.SQL(schema.Index[0]))
	if err != nil {
		r.out.Fail(errors.Join(err, db.Close()))
		return scaled{made{err: err}, measure.Failed, math.NaN(), math.NaN()}
	}
	s.build = times[0]
	s.peak = r.figure(db.PeakMemory())
	s.size = r.figure(db.Value(fileSize)) - before
	r.out.Fail(db.Close())
	return s
}
