package section

import (
	"fmt"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/measure"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/peer"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/report"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
)

var kernelNames = []string{"avx512", "avx2", "go"}

func portable(r *Run, out *report.Report) error {
	workloads, err := r.workloads(workload.Specs)
	if err != nil {
		return err
	}
	if err := r.startLibraries(workloads[0]); err != nil {
		return err
	}
	var kernels []*lister
	for _, name := range kernelNames {
		process, err := peer.StartKernel(name)
		if err != nil {
			return err
		}
		r.closeLater(process)
		kernels = append(kernels, &lister{Peer: process})
	}
	table := out.Table("Workload", "AVX-512", "AVX2", "Pure Go", "AVX2 ÷ AVX-512", "Best library ÷ pure Go")
	var slowdowns, speedups ratios
	for _, w := range workloads {
		library, times, err := r.timeKernels(kernels, w)
		if err != nil {
			return err
		}
		slowdown, speedup := ratio(times[1], times[0]), ratio(library, times[2])
		slowdowns, speedups = append(slowdowns, slowdown), append(speedups, speedup)
		table.Add(w.Name, report.Time(times[0]), report.Time(times[1]), report.Time(times[2]), report.Times(slowdown), report.Times(speedup))
	}
	out.AtMost("AVX2 kernel: time against AVX-512, worst workload", slowdowns.most(), 2.5)
	out.AtLeast("Pure Go kernel: speed against the best library, worst workload", speedups.least(), 5)
	return nil
}

// timeKernels leaves unmeasured a kernel that the processor lacks.
func (r *Run) timeKernels(kernels []*lister, w *workload.Workload) (library measure.Seconds, times []measure.Seconds, err error) {
	var entrants []measure.Entrant
	for i, kernel := range kernels {
		pass, err := kernel.counting(r, w)
		if err != nil {
			return 0, nil, fmt.Errorf("kernel %s on %s: %w", kernelNames[i], w.Name, err)
		}
		entrants = append(entrants, pass.Wanting(w.Counts))
	}
	if library, times, err = r.timeBesideLibrary(w, entrants...); err != nil {
		return 0, nil, err
	}
	for i, kernel := range kernels {
		if kernel.version != kernelNames[i] {
			times[i] = unmeasured
		}
	}
	return library, times, nil
}
