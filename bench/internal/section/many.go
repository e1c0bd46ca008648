package section

import (
	"fmt"
	"runtime"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/measure"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/peer"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/report"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
)

// cost is what a query over many bitmaps takes.
type cost struct {
	time  measure.Seconds
	bytes int64
}

func many(r *Run, out *report.Report) error {
	table := out.Table("Bitmaps", "Kernel, warm", "Kernel allocates", "`threshold_count`, first time", "`threshold_count` allocates")
	// The first size fits a processor's cache, and the last is past the limit of SQL.
	sizes := [...]int{100_000, 1_000_000, 3_000_000}
	var kernel, sql [len(sizes)]cost
	for i, n := range sizes {
		// One range of ids for all sizes, so that the containers grow as the ids do.
		w := workload.Sparse(n, 1_000_000, r.Seed)
		product := peer.Kernel{Postings: w.Data.Postings}
		entrant := product.Pass("count", w.Queries).Wanting(w.Counts)
		var err error
		if kernel[i], err = firstRun("first-"+w.Name, entrant); err != nil {
			return err
		}
		warm, err := r.time("kernel-"+w.Name, entrant)
		if err != nil {
			return err
		}
		kernel[i].time = warm[0]
		if i == len(sizes)-1 {
			table.Add(report.Count(n), report.Time(kernel[i].time), report.Size(kernel[i].bytes), "", "")
			break
		}
		db, err := r.reader(r.indexedFile, w.Data)
		if err != nil {
			return err
		}
		if sql[i], err = firstRun("sql-"+w.Name, db.Pass(asking(thresholdCount, w)).Wanting(w.Counts)); err != nil {
			return err
		}
		table.Add(report.Count(n), report.Time(kernel[i].time), report.Size(kernel[i].bytes), report.Time(sql[i].time), report.Size(sql[i].bytes))
	}
	out.AtMost("1,000,000 sparse bitmaps against 100,000: the kernel's time", ratio(kernel[1].time, kernel[0].time), linear)
	out.AtMost("The same: the kernel's memory", ratio(kernel[1].bytes, kernel[0].bytes), linear)
	out.AtMost("The same: time through SQL", ratio(sql[1].time, sql[0].time), linear)
	out.AtMost("The same: memory through SQL", ratio(sql[1].bytes, sql[0].bytes), linear)
	return nil
}

// firstRun returns the time of one run and the bytes that it allocates.
func firstRun(name string, entrant measure.Entrant) (c cost, err error) {
	// Two collections empty every sync.Pool, so that reused memory counts too.
	runtime.GC()
	runtime.GC()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	if measure.Tagged(name, func() { c.time, err = entrant.Pass.Check(entrant.Want) }); err != nil {
		return c, fmt.Errorf("%s: %w", name, err)
	}
	runtime.ReadMemStats(&after)
	c.bytes = int64(after.TotalAlloc - before.TotalAlloc)
	return c, nil
}
