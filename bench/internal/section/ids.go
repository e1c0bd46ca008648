package section

import (
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/measure"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/program"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/report"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
)

const idsRows = 300_000

var keyKinds = []workload.Keys{workload.Dense, workload.Sparse, workload.UUID}

func ids(r *Run) error {
	table := r.wishes(idsRows, workload.Dense).Table()
	searches := drawSearches(table, workload.DrawSmallWishes, workload.Random(r.Seed, "ids"), workload.Queries)
	counts := each(searches, func(s workload.Search) program.Query { return countOf(table, s) })
	var counting, ranking, cold []measure.Pass
	for _, keys := range keyKinds {
		file := r.indexed(r.wishes(idsRows, keys).Schema())
		db := r.open("ids-"+string(keys), file)
		topTens := each(searches, func(s workload.Search) program.Query { return topTen(withKeys(table, keys), s) })
		counting = append(counting, db.Repeating(counts))
		ranking = append(ranking, db.Repeating(topTens))
		cold = append(cold, r.cold(file, topTens))
	}
	count, top, first := r.warm(counting...), r.warm(ranking...), r.warm(cold...)

	out := r.out.Table("3 of 6 on "+report.Count(table.Len())+" rows", "Dense ids", "Sparse ids", "UUID text keys")
	out.Add(row("Count, warm", count...)...)
	out.Add(row("Top ten, warm", top...)...)
	out.Add(row("Top ten, as a new process's first query", first...)...)
	r.out.AtMost("Count with sparse ids: time against dense ids, warm", ratio(count[1], count[0]), 1.5)
	r.out.AtMost("The same, top ten", ratio(top[1], top[0]), 1.5)
	r.out.AtMost("Count with UUID text keys: time against dense ids, warm", ratio(count[2], count[0]), 2)
	r.out.AtMost("The same, top ten", ratio(top[2], top[0]), 2)
	return nil
}
