package section

import (
	"fmt"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/database"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/measure"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/report"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
)

const thresholdCount = "SELECT threshold_count(?, ?)"

// asking writes a workload for a statement that takes T and a list of predicates.
func asking(statement string, w *workload.Workload) []database.Query {
	return each(w.Queries, func(q workload.Query) database.Query { return database.Ask(statement, q.T, w.Data.Predicates(q)) })
}

// counting checks the rows that threshold gives, and returns the entrant that counts them.
func counting(db database.DB, w *workload.Workload) (measure.Entrant, error) {
	rows := db.Pass(asking("SELECT "+workload.DigestSQL("id")+" FROM threshold(?, ?)", w))
	if _, err := rows.Check(w.Digests); err != nil {
		return measure.Entrant{}, fmt.Errorf("the rows of %s: %w", w.Name, err)
	}
	return db.Pass(asking(thresholdCount, w)).Wanting(w.Counts), nil
}

// timeCounting returns the time of a warm threshold_count.
func (r *Run) timeCounting(db database.DB, w *workload.Workload) (measure.Seconds, error) {
	entrant, err := counting(db, w)
	if err != nil {
		return 0, err
	}
	return r.timeOne(w.Name, entrant)
}

func warmSQL(r *Run, out *report.Report) error {
	workloads, err := r.workloads(workload.Specs)
	if err != nil {
		return err
	}
	if err := r.timeLibraries(workloads); err != nil {
		return err
	}
	table := out.Table("Workload", "Rows found", "Best library", "`threshold_count`", "Best library ÷ `threshold_count`", "`threshold_count` in WAL mode")
	var speedups ratios
	for _, w := range workloads {
		db, err := r.reader(r.indexedFile, w.Data)
		if err != nil {
			return err
		}
		took, err := r.timeCounting(db, w)
		if err != nil {
			return err
		}
		wal, err := r.walCopy(w.Data)
		if err != nil {
			return err
		}
		tookInWAL, err := r.timeCounting(wal, w)
		if err != nil {
			return err
		}
		speedup := ratio(r.bestLibrary(w), took)
		speedups = append(speedups, speedup)
		table.Add(w.Name, report.Count(meanCount(w)), report.Time(r.bestLibrary(w)), report.Time(took), report.Times(speedup), report.Time(tookInWAL))
	}
	out.AtLeast("`threshold_count` through SQL, warm: speed against the best library, geometric mean", speedups.mean(), 25)
	out.AtLeast("The same, worst workload", speedups.least(), 8)
	return r.timeOverhead(workloads[0].Data, out)
}

func (r *Run) walCopy(d *workload.Data) (database.DB, error) {
	db, err := r.writer(r.indexedFile, d)
	if err != nil {
		return db, err
	}
	return db, db.Run("PRAGMA journal_mode = wal")
}

// timeOverhead shows what any statement costs before the extension does anything.
func (r *Run) timeOverhead(d *workload.Data, out *report.Report) error {
	db, err := r.reader(r.indexedFile, d)
	if err != nil {
		return err
	}
	wal, err := r.walCopy(d)
	if err != nil {
		return err
	}
	one := func(db database.DB, sql string) measure.Entrant {
		return db.Pass(slices.Repeat([]database.Query{database.Ask(sql)}, workload.Queries)).Wanting(slices.Repeat([]int64{1}, workload.Queries))
	}
	const readRow = "SELECT rowid FROM sqlite_schema LIMIT 1"
	times, err := r.time("overhead", one(db, "SELECT 1"), one(db, readRow), one(wal, readRow))
	if err != nil {
		return err
	}
	table := out.Table("For scale, through database/sql", "Time")
	table.Add("`SELECT 1`", report.Time(times[0]))
	table.Add("Reading one row, which locks the file", report.Time(times[1]))
	table.Add("The same in WAL mode", report.Time(times[2]))
	return nil
}

func meanCount(w *workload.Workload) int64 {
	var total int64
	for _, count := range w.Counts {
		total += count
	}
	return total / int64(len(w.Counts))
}
