package section

import (
	"fmt"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/measure"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/report"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
)

// resultRows runs in the shell, because mattn/go-sqlite3 has no generate_series.
func resultRows(r *Run, out *report.Report) error {
	w, err := r.draw(workload.CensusSpecs[0])
	if err != nil {
		return err
	}
	path, err := r.indexedFile(w.Data)
	if err != nil {
		return err
	}
	shell, err := r.shell(path)
	if err != nil {
		return err
	}
	names := []string{"`value` of `generate_series`", "`id` of `threshold`", "`matches` of `threshold`"}
	var statements [3][]string
	var sums [3][]int64
	for i, query := range w.Queries {
		var ids, matches int64
		for id, count := range w.Data.Matches(query) {
			if int(count) >= query.T {
				ids, matches = ids+int64(id), matches+int64(count)
			}
		}
		n := w.Counts[i]
		threshold := fmt.Sprintf("threshold(%d, %s)", query.T, workload.QuoteText(w.Data.Predicates(query)))
		for j, from := range []string{fmt.Sprintf("sum(value) FROM generate_series(1, %d)", n), "sum(id) FROM " + threshold, "sum(matches) FROM " + threshold} {
			statements[j] = append(statements[j], "SELECT "+from)
			sums[j] = append(sums[j], []int64{n * (n + 1) / 2, ids, matches}[j])
		}
	}
	var entrants []measure.Entrant
	for j := range names {
		entrants = append(entrants, shell.Pass(statements[j]).Wanting(sums[j]))
	}
	times, err := r.time("rows", entrants...)
	if err != nil {
		return err
	}
	table := out.Table("Summing", "Each row", "÷ `generate_series`")
	for j, name := range names {
		table.Add(name, report.Time(times[j]/measure.Seconds(w.MeanCount())), report.Times(ratio(times[j], times[0])))
	}
	out.AtMost("Each result row: time against a row of `generate_series`", ratio(times[1], times[0]), 1.5)
	return nil
}
