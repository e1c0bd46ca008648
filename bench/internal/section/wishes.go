package section

import (
	"fmt"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/measure"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/program"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/report"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
)

const wishesRows = 3_000_000

func (r *Run) wishes(rows int, keys workload.Keys) workload.Wishes {
	return workload.Wishes{Rows: r.shrunk(rows), Keys: keys}
}

// withKeys returns the same rows under another kind of id.
func withKeys(t *workload.Table, keys workload.Keys) *workload.Table {
	return &workload.Table{Name: t.Name, Keys: keys, Columns: t.Columns}
}

func wishes(r *Run) error {
	const duckDBQueries = 4 // in a pass
	effort := measure.Effort{WarmUps: 1, Rounds: 5}
	dense, text := r.wishes(wishesRows, workload.Dense), r.wishes(wishesRows, workload.UUID)
	table := dense.Table()
	var indexed, byText, counting, scans, ducks []program.Query
	for _, s := range drawSearches(table, workload.DrawWishes, workload.Random(r.Seed, "wishes"), (effort.WarmUps+effort.Rounds)*workload.Queries) {
		counts := table.Counts(s)
		query := topTenOf(table, s, counts)
		indexed = append(indexed, query)
		byText = append(byText, topTenOf(withKeys(table, workload.UUID), s, counts))
		counting = append(counting, program.SQL(thresholdCount, s.T, s.List()).Wanting(counts.AtLeast(s.T)))
		scans = append(scans, topTenByScan(table, s).Wanting(query.Want))
		duck := fmt.Sprintf("SELECT id, matches FROM (SELECT id, %s AS matches FROM wishes) WHERE matches >= %d%s", duckDBSum(table, s), s.T, bestTen)
		ducks = append(ducks, program.Query{Line: duck, Want: query.Want})
	}
	denseFile, textFile := r.indexed(dense.Schema()), r.indexed(text.Schema())
	duckDB := r.duckDB(dense.Schema(), table)
	times := r.turns(effort,
		r.openWith("scan", noExtension, r.plain(dense.Schema())).Advancing(scans, 1),
		duckDB.Advancing(ducks, duckDBQueries),
		r.open("wishes", denseFile).Advancing(indexed, workload.Queries),
		r.open("wishes-uuid", textFile).Advancing(byText, workload.Queries),
		r.cold(denseFile, indexed),
		r.cold(textFile, byText),
		r.open("wishes-again", denseFile).Repeating(indexed[:workload.Queries]),
		r.open("wishes-count", denseFile).Advancing(counting, workload.Queries))
	scan, duck, fresh, freshText, first, firstText, again := times[0], times[1], times[2], times[3], times[4], times[5], times[6]

	out := r.out.Table("Top ten of "+report.Count(dense.Rows)+" rows", "Dense ids", "UUID text keys")
	out.Add(append(row("SQLite's scan", scan), "")...)
	out.Add(append(row(version(duckDB), duck), "")...)
	out.Add(row("The index, as a new process's first query", first, firstText)...)
	out.Add(row("The index, new ranges", fresh, freshText)...)
	out.Add(append(row("The index, ranges that it has seen", again), "")...)
	out.Add(append(row("The index, new ranges, a count in place of the top ten", times[7]), "")...)
	r.out.AtLeast("Wishes with new ranges, top ten: speed against the scan", ratio(scan, fresh), 400)
	r.out.AtLeast("The same against DuckDB", ratio(duck, fresh), 15)
	r.out.AtLeast("The same as a new process's first query, against the scan", ratio(scan, first), 25)
	r.out.AtMost("The same, warm, with UUID text keys: time against dense ids", ratio(freshText, fresh), 2)
	return nil
}
