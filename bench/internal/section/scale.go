package section

import (
	"errors"
	"fmt"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/database"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/measure"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/report"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
)

// scaled is what was measured on one long table.
type scaled struct {
	build, oneThread, twoThreads measure.Seconds
	peak, size                   int64
}

func scale(r *Run, out *report.Report) error {
	table := out.Table("Rows", "Build", "Build's peak memory", "Index size", "Query, one thread", "Query, two threads")
	var results []scaled
	for _, rows := range []workload.Long{2_000_000, 20_000_000} {
		var s scaled
		path, err := r.buildLong(rows, &s)
		if err != nil {
			return err
		}
		if err := r.queryLong(path, rows, &s); err != nil {
			return err
		}
		results = append(results, s)
		table.Add(report.Count(int64(rows)), report.Time(s.build), report.Size(s.peak), report.Size(s.size), report.Time(s.oneThread), report.Time(s.twoThreads))
	}
	small, large := results[0], results[1]
	out.AtMost("20 million rows against 2 million: time to build", ratio(large.build, small.build), linear)
	out.AtMost("The same: time of a query on one thread", ratio(large.oneThread, small.oneThread), linear)
	out.Under("Peak memory of the build, 20 million rows", large.peak, 512<<20)
	out.AtLeast("A query on 20 million rows: speed of two threads against one", ratio(large.oneThread, large.twoThreads), 1.6)
	return nil
}

// buildLong builds in a shell, so that the peak memory is the build's alone.
func (r *Run) buildLong(rows workload.Long, s *scaled) (string, error) {
	plain, err := r.Cache.Get(fmt.Sprintf("long-%d.db", rows), rows.Create(), func(path string) error {
		return database.Change(path, func(db database.DB) error { return db.Run(rows.Create()) })
	})
	if err != nil {
		return "", err
	}
	path := r.temporary()
	if err := copyFile(path, plain); err != nil {
		return "", err
	}
	shell, err := r.shell(path)
	if err != nil {
		return "", err
	}
	if s.build, err = measure.Of(func() error { return shell.Run("CREATE VIRTUAL TABLE idx USING bitmap_index(long)") }); err != nil {
		return "", err
	}
	s.peak, err = shell.PeakMemory()
	return path, err
}

func (r *Run) queryLong(path string, rows workload.Long, s *scaled) error {
	const prototypes, atLeast = 5, 4
	db, err := r.connect(path)
	if err != nil {
		return err
	}
	var threads int
	if err := db.QueryRow("SELECT bytes, quorum_config('threads') FROM bitmap_index_status").Scan(&s.size, &threads); err != nil {
		return err
	}
	random, ids := workload.Random(r.Seed, "scale"), make([]int64, prototypes)
	for i := range ids {
		ids[i] = 1 + random.Int64N(1_000_000)
	}
	lists, counts := rows.Like(ids, atLeast)
	pass := db.Pass(each(lists, func(list string) database.Query { return database.Ask(thresholdCount, atLeast, list) }))
	setThreads := func(n int) error { return db.QueryRow("SELECT quorum_config('threads', ?)", n).Scan(&n) }
	on := func(threads int) measure.Entrant {
		return measure.Entrant{Want: counts, Pass: func(answers []int64) (measure.Seconds, error) {
			if err := setThreads(threads); err != nil {
				return 0, err
			}
			return pass(answers)
		}}
	}
	times, err := r.time(fmt.Sprint("scale-", rows), on(1), on(2))
	if err = errors.Join(err, setThreads(threads)); err != nil {
		return err
	}
	s.oneThread, s.twoThreads = times[0], times[1]
	return nil
}
