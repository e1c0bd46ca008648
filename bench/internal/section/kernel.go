package section

import (
	"fmt"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/floor"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/measure"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/peer"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/report"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
)

func kernel(r *Run, out *report.Report) error {
	workloads, err := r.workloads(workload.Specs)
	if err != nil {
		return err
	}
	if err := r.timeLibraries(workloads); err != nil {
		return err
	}
	table := out.Table("Workload", r.title(peer.Lucene), r.title(peer.JavaEWAH), "Kernel", "Reading", "Best library ÷ kernel", "Kernel ÷ reading")
	var speedups, overReading ratios
	for _, w := range workloads {
		counting, reading, err := r.timeKernel(w)
		if err != nil {
			return err
		}
		speedup := ratio(r.bestLibrary(w), counting)
		speedups = append(speedups, speedup)
		if w.Data.Name == workload.Census {
			overReading = append(overReading, ratio(counting, reading))
		}
		table.Add(w.Name, report.Time(r.peerTime(peer.Lucene, w)), report.Time(r.peerTime(peer.JavaEWAH, w)),
			report.Time(counting), report.Time(reading), report.Times(speedup), report.Times(ratio(counting, reading)))
	}
	out.AtLeast("Kernel on one thread: speed against the best library, geometric mean", speedups.mean(), 60)
	out.AtLeast("The same, worst workload", speedups.least(), 15)
	out.AtMost("Kernel: time against only reading its inputs, worst census workload", overReading.most(), 2)
	return nil
}

func (r *Run) timeKernel(w *workload.Workload) (counting, reading measure.Seconds, err error) {
	product := peer.Kernel{Postings: w.Data.Postings}
	if _, err := product.Pass("digest", w.Queries).Check(w.Digests); err != nil {
		return 0, 0, fmt.Errorf("%s: %w", w.Name, err)
	}
	readers := make([]*floor.Reader, len(w.Queries))
	bits := make([]int64, len(w.Queries))
	for i, query := range w.Queries {
		readers[i] = floor.New(product.Inputs(query))
		defer readers[i].Close()
		bits[i] = int64(readers[i].Read())
	}
	times, err := r.time(w.Name,
		product.Pass("count", w.Queries).Wanting(w.Counts),
		measure.Each(func(i int) (int64, error) { return int64(readers[i].Read()), nil }).Wanting(bits))
	if err != nil {
		return 0, 0, err
	}
	return times[0], times[1], nil
}
