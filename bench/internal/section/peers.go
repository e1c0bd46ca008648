package section

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/measure"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/program"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/report"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
)

// A contest is one question, the count or the top ten, put to the extension and to each peer on every workload.
type contest struct {
	verb     string // as the peers know it
	table    *report.Table
	speedups ratios
}

// A rival is a program and the name of one of its ways to count.
type rival struct {
	program *program.Program
	way     string
}

func peers(r *Run) error {
	workloads, err := r.workloads()
	if err != nil {
		return err
	}
	header := []string{"The extension", "numpy", "pyroaring", "scipy", "Lucene", "C, counters", "C, columns", "Best peer ÷ extension"}
	count := &contest{verb: "count", table: r.out.Table(append([]string{"Count"}, header...)...)}
	top := &contest{verb: "top", table: r.out.Table(append([]string{"Top ten"}, header...)...)}
	engines := r.out.Table("Count on the census", "SQLite's scan", "DuckDB", "Scan ÷ extension", "DuckDB ÷ extension")
	// One JVM serves all workloads, so that its compiler's work is kept.
	lucene := r.peer("Lucene", program.Lucene, r.postings(workloads[0].Data))
	var topOverCount ratios
	var versions []string
	for _, w := range workloads {
		done := r.scope()
		rivals := r.rivals(w.Data, lucene)
		db := r.open("peers", r.indexed(w.Data.Schema()), oneThread)
		counters := append([]measure.Pass{db.Repeating(counting(w))}, count.passes(r, rivals, w)...)
		rankers := append([]measure.Pass{db.Repeating(ranking(w))}, top.passes(r, rivals, w)...)
		scanners, duckDB := r.engines(w)
		times := r.warm(slices.Concat(counters, rankers, scanners)...)
		done()

		n := len(counters)
		count.add(w, times[:n])
		top.add(w, times[n:2*n])
		if w.Data.OfBitmaps() {
			topOverCount = append(topOverCount, ratio(times[n], times[0]))
		}
		if scanners != nil {
			scan, duck := times[2*n], times[2*n+1]
			engines.Add(append(row(w.Name, scan, duck), report.Times(ratio(scan, times[0])), report.Times(ratio(duck, times[0])))...)
		}
		if versions == nil {
			versions = []string{rivals[0].program.Version, lucene.Version, rivals[4].program.Version, duckDB}
		}
	}
	r.out.Note("Peers: " + strings.Join(slices.DeleteFunc(versions, func(v string) bool { return v == "" }), ", ") + ".")
	r.out.AtLeast("Count through SQL, warm: speed against the best peer, geometric mean", count.speedups.mean(), 6)
	r.out.AtLeast("The same, worst workload", count.speedups.least(), 3)
	r.out.AtLeast("Top ten through SQL, warm: speed against the best peer, geometric mean", top.speedups.mean(), 7)
	r.out.AtLeast("The same, worst workload", top.speedups.least(), 3)
	if topOverCount != nil {
		r.out.AtMost("Top ten of `threshold(1, ...)`: time against the count, worst of the bitmap sets", topOverCount.most(), 2.5)
	}
	return nil
}

func (r *Run) postings(d *workload.Data) made { return r.lists(d.Name, d.Stamp, d.Postings) }

// rivals starts the peers on a data set, in the order of the tables' columns.
func (r *Run) rivals(d *workload.Data, lucene *program.Program) []rival {
	files := []made{r.postings(d)}
	lucene.Load(files[0].path)
	python := r.peer("Python", program.Python, files...)
	if d.Columns != nil {
		columns := &workload.Lists{}
		for _, column := range d.Columns {
			columns.Append(column.Terms)
		}
		files = append(files, r.lists(d.Name+"-columns", d.Stamp, columns))
	}
	loops := r.peer("C", program.Counting, files...)
	rivals := []rival{{python, "numpy"}, {python, "pyroaring"}, {python, "scipy"}, {lucene, "lucene"}, {loops, "counters"}}
	if d.Columns != nil {
		rivals = append(rivals, rival{loops, "columns"})
	}
	return rivals
}

func (c *contest) passes(r *Run, rivals []rival, w *workload.Workload) []measure.Pass {
	return each(rivals, func(rival rival) measure.Pass {
		var queries []program.Query
		for i, query := range w.Queries {
			atLeast, want := query.T, w.Counts[i]
			if c.verb == "top" {
				atLeast, want = 1, w.TopTens[i]
			}
			queries = append(queries, program.Query{Line: fmt.Sprint(rival.way, "\t", c.verb, "\t", atLeast, "\t", tabbed(query.Terms)), Want: want})
		}
		pass := rival.program.Repeating(queries)
		if rival.way == "lucene" && !r.Quick {
			r.turns(measure.Effort{Rounds: 1, Turn: 400 * time.Millisecond}, pass) // for the JVM's compiler
		}
		return pass
	})
}

// tabbed writes numbers as the fields of a query.
func tabbed[T int | uint32](numbers []T) string {
	return strings.Join(each(numbers, func(number T) string { return fmt.Sprint(number) }), "\t")
}

// add takes the extension's time and then the rivals'.
func (c *contest) add(w *workload.Workload, times []measure.Seconds) {
	speedup := ratio(slices.Min(times[1:]), times[0])
	c.speedups = append(c.speedups, speedup)
	cells := row(w.Name, times...)
	if w.Data.Columns == nil {
		cells = append(cells, "")
	}
	c.table.Add(append(cells, report.Times(speedup))...)
}

// engines returns, for a workload on the census, the passes of SQLite's scan and of DuckDB, and DuckDB's version.
func (r *Run) engines(w *workload.Workload) ([]measure.Pass, string) {
	const scanQueries, duckDBQueries = 1, 5 // Their time hardly depends on the constants.
	if w.Data.Columns == nil {
		return nil, ""
	}
	schema, table := w.Data.Schema(), w.Data.Table()
	var scans, ducks []program.Query
	for i, query := range w.Queries {
		scans = append(scans, countByScan("census", query.T, w.Data.Expressions(query)).Wanting(w.Counts[i]))
		duck := fmt.Sprintf("SELECT count(*) FROM census WHERE %s >= %d", duckDBSum(table, w.Data.Search(table, query)), query.T)
		ducks = append(ducks, program.Query{Line: duck, Want: w.Counts[i]})
	}
	duckDB := r.duckDB(schema, table)
	scanner := r.openWith("scan", noExtension, r.plain(schema))
	return []measure.Pass{scanner.Repeating(scans[:scanQueries]), duckDB.Repeating(ducks[:duckDBQueries])}, duckDB.Version
}
