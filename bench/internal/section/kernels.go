package section

import (
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/program"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/report"
)

func kernels(r *Run) error {
	workloads, err := r.workloads()
	if err != nil {
		return err
	}
	out := r.out.Table("Pure Go: time against this processor's kernel", "Count", "Top ten")
	for _, w := range workloads {
		done := r.scope()
		file := r.indexed(w.Data.Schema())
		best := r.open("vector", file, oneThread)
		pure := r.start("pure-go", program.Host, []string{"QUORUM_KERNEL=go"}, made{path: "pure-go"}, file, r.extension())
		pure = r.keep(configure(configure(pure, tuned...), oneThread))
		r.once(pure, program.SQL("SELECT quorum_config('kernel') = 'go'").Wanting(1))
		times := r.warm(pure.Repeating(counting(w)), best.Repeating(counting(w)), pure.Repeating(ranking(w)), best.Repeating(ranking(w)))
		done()
		out.Add(w.Name, report.Times(ratio(times[0], times[1])), report.Times(ratio(times[2], times[3])))
	}
	return nil
}
