package section

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/measure"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/program"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/report"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
)

const (
	smallOptimizedRows = 100_000
	optimizeRounds     = 1000
	writesInRound      = 100
	queriedEvery       = 10   // rounds
	optimizeGoal       = 0.02 // of a build

	// The rounds stop once they have taken this long and the goal is out of reach.
	optimizeAllowance = measure.Seconds(150)

	fileSize = "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
)

// An aging is a wishes table whose index goes through many rounds of writes and 'optimize'.
type aging struct {
	*Run
	schema workload.Schema
	table  *workload.Table
	random *rand.Rand
	db     *program.Program
	writes []program.Query // all so far

	builds, optimizes, before, after []measure.Seconds
	aged, rebuilt                    condition
}

// condition is what an index costs to query and to store.
type condition struct {
	query measure.Seconds
	bytes float64
}

func optimize(r *Run) error {
	large, small := r.age(wishesRows), r.age(smallOptimizedRows)
	out := r.out.Table("Wishes", report.Count(large.table.Len())+" rows", report.Count(small.table.Len())+" rows")
	both := func(label string, cell func(*aging) string) { out.Add(label, cell(large), cell(small)) }
	both("Rounds", func(a *aging) string { return report.Count(len(a.optimizes)) })
	both("A build", func(a *aging) string { return report.Time(measure.Mean(a.builds)) })
	both("`'optimize'`, mean", func(a *aging) string { return report.Time(measure.Mean(a.optimizes)) })
	both("`'optimize'`, longest", func(a *aging) string { return report.Time(slices.Max(a.optimizes)) })
	both("The top ten before it", func(a *aging) string { return report.Time(measure.Mean(a.before)) })
	both("The first top ten after it", func(a *aging) string { return report.Time(measure.Mean(a.after)) })
	both("Top ten after all rounds", func(a *aging) string { return report.Time(a.aged.query) })
	both("Top ten on a new build", func(a *aging) string { return report.Time(a.rebuilt.query) })
	both("File after all rounds", func(a *aging) string { return report.Size(a.aged.bytes) })
	both("File with a new build", func(a *aging) string { return report.Size(a.rebuilt.bytes) })

	r.out.AtMost("`'optimize'` after 100 scattered writes: mean time against a build", ratio(measure.Mean(large.optimizes), measure.Mean(large.builds)), optimizeGoal)
	r.out.AtMost("The first query after that `'optimize'`: time against the one before it", ratio(measure.Mean(large.after), measure.Mean(large.before)), 2)
	for _, a := range []*aging{large, small} {
		r.out.AtMost("After those rounds on "+report.Count(a.table.Len())+" rows: query time against a new build", ratio(a.aged.query, a.rebuilt.query), 1.5)
		r.out.AtMost("The same: file size", a.aged.bytes/a.rebuilt.bytes, 1.5)
	}
	return nil
}

func (r *Run) age(rows int) *aging {
	defer r.scope()()
	wishes := r.wishes(rows, workload.Dense)
	a := &aging{Run: r, schema: wishes.Schema(), table: wishes.Table(), random: workload.Random(r.Seed, "optimize")}
	file := r.copyOf(r.plain(a.schema))
	a.db = r.open("optimize", file)
	a.builds = r.once(a.db, program.SQL(a.schema.Index[0]))
	r.once(a.db, a.newQueries(workload.Queries)...)
	rounds := r.shrunk(optimizeRounds)
	for round := range rounds {
		a.round(round%queriedEvery == 0)
		// A failure makes the sum NaN, which ends the rounds too.
		if !(measure.Sum(a.optimizes) < max(optimizeAllowance, optimizeGoal*a.builds[0]*measure.Seconds(rounds))) {
			r.out.Abort(fmt.Errorf("'optimize' on %d rows stopped after %d of %d rounds", a.table.Len(), round+1, rounds))
			break
		}
	}
	a.compareWithNewBuild(file)
	return a
}

func (a *aging) newQueries(n int) []program.Query {
	return each(drawSearches(a.table, workload.DrawWishes, a.random, n), func(s workload.Search) program.Query { return topTen(a.table, s) })
}

// commit runs writes in one transaction.
func (a *aging) commit(db *program.Program, writes []program.Query) {
	a.once(db, slices.Concat([]program.Query{program.SQL("BEGIN")}, writes, []program.Query{program.SQL("COMMIT")})...)
}

func (a *aging) round(queried bool) {
	update := a.table.Update()
	for range writesInRound {
		a.writes = append(a.writes, program.SQL(update, a.table.Rewrite(a.random.IntN(a.table.Len()), a.random)...))
	}
	a.commit(a.db, a.writes[len(a.writes)-writesInRound:])
	command := program.SQL("INSERT INTO idx(idx) VALUES ('optimize')")
	if !queried {
		a.optimizes = append(a.optimizes, a.once(a.db, command)...)
		return
	}
	// The first query catches up with the writes, so that the second is warm.
	queries := a.newQueries(3)
	times := a.once(a.db, queries[0], queries[1], command, queries[2])
	a.before = append(a.before, times[1])
	a.optimizes = append(a.optimizes, times[2])
	a.after = append(a.after, times[3])
}

// compareWithNewBuild makes the same writes to a table with no index, builds one, and queries both from new processes.
func (a *aging) compareWithNewBuild(aged made) {
	rebuilt := a.copyOf(a.plain(a.schema))
	builder := a.open("build", rebuilt)
	a.commit(builder, a.writes)
	a.builds = append(a.builds, a.once(builder, program.SQL(a.schema.Index[0]))...)
	a.aged.bytes = a.figure(a.db.Value(fileSize))
	a.rebuilt.bytes = a.figure(builder.Value(fileSize))
	effort := measure.Effort{WarmUps: 1, Rounds: 5}
	queries := a.newQueries((effort.WarmUps + effort.Rounds) * workload.Queries)
	times := a.turns(effort, a.open("aged", aged).Advancing(queries, workload.Queries), a.open("rebuilt", rebuilt).Advancing(queries, workload.Queries))
	a.aged.query, a.rebuilt.query = times[0], times[1]
}
