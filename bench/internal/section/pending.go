package section

import (
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/report"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
)

func pending(r *Run, out *report.Report) error {
	workloads, err := r.workloads(workload.CensusSpecs)
	if err != nil {
		return err
	}
	d, settled, err := r.indexedCensus()
	if err != nil {
		return err
	}
	changed, err := r.writer(r.indexedFile, d)
	if err != nil {
		return err
	}
	// Each chosen row takes all the values of another.
	random, rows := workload.Random(r.Seed, "pending"), d.Rows.Len()-1
	chosen, sources := random.Perm(rows)[:rows/100], map[int]int{}
	err = changed.RunEach(d.Update(), len(chosen), func(i int) []any {
		id := chosen[i] + 1
		sources[id] = 1 + random.IntN(rows)
		return d.Row(sources[id], id)
	})
	if err != nil {
		return err
	}
	rewritten := d.Rewritten(sources)
	table := out.Table("Workload", "None pending", "1% pending", "Ratio")
	var slowdowns ratios
	for i, w := range workloads {
		before, err := counting(settled, w)
		if err != nil {
			return err
		}
		after, err := counting(changed, workload.New(w.Name, rewritten, w.Queries))
		if err != nil {
			return err
		}
		times, err := r.time(w.Name, before, after)
		if err != nil {
			return err
		}
		slowdowns = append(slowdowns, ratio(times[1], times[0]))
		table.Add(w.Name, report.Time(times[0]), report.Time(times[1]), report.Times(slowdowns[i]))
	}
	out.AtMost("A warm query with 1% of the rows pending: time against none, worst workload", slowdowns.most(), 2)
	return nil
}
