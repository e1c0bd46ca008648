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
	if err := r.startLibraries(workloads[0]); err != nil {
		return err
	}
	libraries := out.Table("Workload", "Rows found", r.title(peer.Lucene), r.title(peer.JavaEWAH))
	table := out.Table("Workload", "Best library", "Kernel", "Reading", "Best library ÷ kernel", "Kernel ÷ reading")
	var speedups, overReading ratios
	for i, w := range workloads {
		library, times, err := r.timeKernel(w)
		if err != nil {
			return err
		}
		counting, reading := times[0], times[1]
		speedups = append(speedups, ratio(library, counting))
		if w.Data.Name == workload.Census {
			overReading = append(overReading, ratio(counting, reading))
		}
		libraries.Add(w.Name, report.Count(w.MeanCount()), report.Time(r.peerTime(peer.Lucene, w)), report.Time(r.peerTime(peer.JavaEWAH, w)))
		table.Add(w.Name, report.Time(library), report.Time(counting), report.Time(reading), report.Times(speedups[i]), report.Times(ratio(counting, reading)))
	}
	out.AtLeast("Kernel on one thread: speed against the best library, geometric mean", speedups.mean(), 60)
	out.AtLeast("The same, worst workload", speedups.least(), 15)
	out.AtMost("Kernel: time against only reading its inputs, worst census workload", overReading.most(), 2)
	return nil
}

// timeKernel times counting, then reading.
func (r *Run) timeKernel(w *workload.Workload) (library measure.Seconds, times []measure.Seconds, err error) {
	product := peer.Kernel{Postings: w.Data.Postings}
	if _, err := product.Pass("digest", w.Queries).Check(w.Digests); err != nil {
		return 0, nil, fmt.Errorf("%s: %w", w.Name, err)
	}
	readers := make([]*floor.Reader, len(w.Queries))
	bits := make([]int64, len(w.Queries))
	for i, query := range w.Queries {
		readers[i] = floor.New(product.Inputs(query))
		defer readers[i].Close()
		bits[i] = int64(readers[i].Read())
	}
	return r.timeBesideLibrary(w,
		product.Pass("count", w.Queries).Wanting(w.Counts),
		measure.Each(func(i int) (int64, error) { return int64(readers[i].Read()), nil }).Wanting(bits))
}
