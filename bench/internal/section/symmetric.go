package section

import (
	"fmt"
	"math/big"
	"time"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/database"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/measure"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/report"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
)

// A function accepts some counts, given a workload's T and N.
type function struct {
	name    string
	accepts func(count, t, n int) bool
}

var functions = []function{
	{"At most T", func(count, t, _ int) bool { return count <= t }},
	{"Exactly T", func(count, t, _ int) bool { return count == t }},
	{"From T − 2 to T + 2", func(count, t, _ int) bool { return t-2 <= count && count <= t+2 }},
	{"Majority", func(count, _, n int) bool { return 2*count >= n }},
	{"Parity", func(count, _, _ int) bool { return count%2 == 1 }},
	{"A prime count", func(count, _, _ int) bool { return big.NewInt(int64(count)).ProbablyPrime(0) }},
}

func symmetric(r *Run, out *report.Report) error {
	workloads, err := r.workloads(workload.CensusSpecs)
	if err != nil {
		return err
	}
	_, db, err := r.indexedCensus()
	if err != nil {
		return err
	}
	header, rows := []string{"Bitmap"}, [][]string{{"`threshold_bitmap`"}}
	for _, f := range functions {
		rows = append(rows, []string{f.name})
	}
	var slowdowns ratios
	for _, w := range workloads {
		times, err := r.timeFunctions(db, w)
		if err != nil {
			return err
		}
		header, rows[0] = append(header, w.Name), append(rows[0], report.Time(times[0]))
		for i := 1; i < len(times); i++ {
			slowdown := ratio(times[i], times[0])
			slowdowns, rows[i] = append(slowdowns, slowdown), append(rows[i], report.Times(slowdown))
		}
	}
	table := out.Table(header...)
	for _, row := range rows {
		table.Add(row...)
	}
	out.AtMost("A symmetric function's bitmap: time against `threshold_bitmap`, worst case", slowdowns.most(), 2)
	return nil
}

// timeFunctions returns the time of threshold_bitmap, then those of the functions.
func (r *Run) timeFunctions(db database.DB, w *workload.Workload) ([]measure.Seconds, error) {
	first, err := makingBitmaps(db, asking("threshold_bitmap(?, ?)", w), w.Digests)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", w.Name, err)
	}
	entrants, matches := []measure.Entrant{first}, each(w.Queries, w.Data.Matches)
	for _, f := range functions {
		var calls []database.Query
		digests := make([]int64, len(w.Queries))
		for i, query := range w.Queries {
			accepted, counts := make([]bool, len(query.Terms)+1), []int{}
			for count := range accepted {
				if accepted[count] = f.accepts(count, query.T, len(query.Terms)); accepted[count] {
					counts = append(counts, count)
				}
			}
			for id := 1; id < len(matches[i]); id++ {
				if accepted[matches[i][id]] {
					digests[i] += workload.Digest(int64(id))
				}
			}
			calls = append(calls, database.Ask("symmetric_bitmap(?, ?)", workload.List(counts), w.Data.Predicates(query)))
		}
		entrant, err := makingBitmaps(db, calls, digests)
		if err != nil {
			return nil, fmt.Errorf("%s, %s: %w", w.Name, f.name, err)
		}
		entrants = append(entrants, entrant)
	}
	return measure.Together(w.Name, r.effort(20*time.Millisecond, 150*time.Millisecond), entrants...)
}

// makingBitmaps checks the ids in the blobs that the calls give, and returns the entrant that only takes their length.
func makingBitmaps(db database.DB, calls []database.Query, digests []int64) (measure.Entrant, error) {
	within := func(function string) measure.Pass {
		return db.Pass(each(calls, func(call database.Query) database.Query { return database.Ask(function+"("+call.SQL+")", call.Args...) }))
	}
	if _, err := within("SELECT " + workload.DigestSQL("id") + " FROM bitmap_each").Check(digests); err != nil {
		return measure.Entrant{}, err
	}
	pass := within("SELECT length")
	lengths, _, err := pass.Record(len(calls))
	return pass.Wanting(lengths), err
}
