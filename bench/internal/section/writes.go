package section

import (
	"fmt"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/measure"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/program"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/report"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
)

const loadedRows = 1_000_000

func writes(r *Run) error {
	if err := writesToCensus(r); err != nil {
		r.out.Abort(err)
	}
	writesAfterLoading(r)
	return nil
}

// afterWrites runs steps that are by turns a write and a query, and returns the times of the queries.
func (r *Run) afterWrites(db *program.Program, steps []program.Query) (times []measure.Seconds) {
	for i, took := range r.once(db, steps...) {
		if i%2 == 1 {
			times = append(times, took)
		}
	}
	return times
}

// A prototype is a row of the census with the count of every row against it, which writes keep current.
type prototype struct {
	row    int
	search workload.Search
	counts workload.Counts
}

func (p prototype) query(t *workload.Table) program.Query {
	return program.SQL("SELECT id, matches FROM similar(?, ?)"+bestTen, p.row+1, p.search.T).Wanting(t.TopTen(p.counts, p.search.T))
}

func writesToCensus(r *Run) error {
	const atLeast, percents, turn = 20, 5, 100
	defer r.scope()()
	d, err := r.load(workload.Census)
	if err != nil {
		return err
	}
	table := d.Table()
	random := workload.Random(r.Seed, "writes")
	// The first rows of this order are the prototypes, and the writes go to those that follow.
	rows := random.Perm(table.Len())
	prototypes := each(rows[:turn], func(row int) prototype {
		search := table.Like(row, atLeast)
		return prototype{row, search, table.Counts(search)}
	})
	rows = rows[turn:]
	unchanged := each(prototypes, func(p prototype) program.Query { return p.query(table) })
	quiet := r.open("no-writes", r.indexed(d.Schema()))
	busy := r.open("after-write", r.copyOf(r.indexed(d.Schema())))
	r.once(quiet, unchanged...)
	r.once(busy, unchanged...)

	out := r.out.Table("Top ten of `similar` on the census", "With no write between", "After each write")
	var slowdowns ratios
	update, written := table.Update(), 0
	for percent := range percents {
		var warm, after []measure.Seconds
		for end := table.Len() * (percent + 1) / 100; written < end; {
			var steps []program.Query
			for _, asked := range prototypes[:min(turn, end-written)] {
				row := rows[written]
				written++
				steps = append(steps, program.SQL(update, table.Rewrite(row, random)...))
				for _, p := range prototypes {
					p.counts[row] = table.CountOf(p.search, row)
				}
				steps = append(steps, asked.query(table))
			}
			after = append(after, r.afterWrites(busy, steps)...)
			warm = append(warm, r.once(quiet, unchanged[:len(steps)/2]...)...)
		}
		out.Add(row(fmt.Sprintf("%d%% to %d%% of the rows pending", percent, percent+1), measure.Mean(warm), measure.Mean(after))...)
		slowdowns = append(slowdowns, ratio(measure.Mean(after), measure.Mean(warm)))
	}
	r.out.AtMost("A top ten after each single write, up to 5% pending: time against warm, at its worst", slowdowns.most(), 3)
	return nil
}

// writesAfterLoading compares an index that was created before its table was filled with one created after.
func writesAfterLoading(r *Run) {
	const rounds = 10
	wishes := r.wishes(loadedRows, workload.Dense)
	schema, table := wishes.Schema(), wishes.Table()
	plain, path := r.plain(schema), r.temporary()
	loader := r.host("load", r.extension(), made{path, plain.err}, tuned...)
	load := []string{"ATTACH " + workload.QuoteText(plain.path) + " AS source", "INSERT INTO main.wishes SELECT * FROM source.wishes"}
	loader = configure(configure(configure(loader, schema.Create...), schema.Index...), load...)
	r.out.Fail(loader.Close())
	loaded := r.open("never-optimized", made{path, loader.Err()})
	built := r.open("built", r.copyOf(r.indexed(schema)))

	random := workload.Random(r.Seed, "loaded")
	first := topTen(table, workload.DrawWishes(table, random))
	firstLoaded, firstBuilt := r.once(loaded, first)[0], r.once(built, first)[0]
	var afterLoaded, afterBuilt []measure.Seconds
	for round := -1; round < rounds; round++ {
		var steps []program.Query
		for range workload.Queries {
			write := program.SQL(table.Update(), table.Rewrite(random.IntN(table.Len()), random)...)
			steps = append(steps, write, topTen(table, workload.DrawWishes(table, random)))
		}
		if round == 0 {
			afterLoaded, afterBuilt = nil, nil // The round before warmed up.
		}
		afterLoaded = append(afterLoaded, r.afterWrites(loaded, steps)...)
		afterBuilt = append(afterBuilt, r.afterWrites(built, steps)...)
	}
	out := r.out.Table("Top ten of wishes, "+report.Count(table.Len())+" rows", "Index created after loading", "Created before, never optimized")
	out.Add(row("A process's first query", firstBuilt, firstLoaded)...)
	out.Add(row("After each write", measure.Mean(afterBuilt), measure.Mean(afterLoaded))...)
	r.out.AtMost("The same on an index created empty, loaded and never optimized: time against a built one", ratio(measure.Mean(afterLoaded), measure.Mean(afterBuilt)), 3)
}
