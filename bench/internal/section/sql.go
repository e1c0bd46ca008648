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

func warmSQL(r *Run, out *report.Report) error {
	workloads, err := r.workloads(workload.Specs)
	if err != nil {
		return err
	}
	if err := r.startLibraries(workloads[0]); err != nil {
		return err
	}
	table := out.Table("Workload", "Best library", "`threshold_count`", "Ratio", "Ratio in WAL mode", "Ratio with the lock kept")
	var speedups [len(lockings)]ratios
	for _, w := range workloads {
		connections, err := r.inEachLocking(w.Data)
		if err != nil {
			return err
		}
		entrants := make([]measure.Entrant, len(connections))
		for mode, db := range connections {
			if entrants[mode], err = counting(db, w); err != nil {
				return err
			}
		}
		library, times, err := r.timeBesideLibrary(w, entrants...)
		if err != nil {
			return err
		}
		row := []string{w.Name, report.Time(library), report.Time(times[0])}
		for mode, took := range times {
			speedups[mode], row = append(speedups[mode], ratio(library, took)), append(row, report.Times(ratio(library, took)))
		}
		table.Add(row...)
	}
	table.Add(append([]string{"Geometric mean", "", ""}, each(speedups[:], func(s ratios) string { return report.Times(s.mean()) })...)...)
	out.AtLeast("`threshold_count` through SQL, warm: speed against the best library, geometric mean", speedups[0].mean(), 25)
	out.AtLeast("The same, worst workload", speedups[0].least(), 8)
	return r.timeOverhead(workloads[0].Data, out)
}

// lockings are the ways to lock a file, from SQLite's default.
var lockings = [...]string{"", "PRAGMA journal_mode = wal", keepLock}

const keepLock = "PRAGMA locking_mode = exclusive"

// inEachLocking opens the indexed data set once for each of the lockings.
func (r *Run) inEachLocking(d *workload.Data) (connections [len(lockings)]database.DB, err error) {
	connections[0], err = r.reader(r.indexedFile, d)
	for mode := 1; mode < len(lockings) && err == nil; mode++ {
		connections[mode], err = r.copyWith(d, lockings[mode])
	}
	return connections, err
}

// copyWith opens a copy of the indexed data set, and runs a pragma.
func (r *Run) copyWith(d *workload.Data, pragma string) (database.DB, error) {
	db, err := r.writer(r.indexedFile, d)
	if err != nil {
		return db, err
	}
	return db, db.Run(pragma)
}

// timeOverhead shows what any statement costs before the extension does anything.
func (r *Run) timeOverhead(d *workload.Data, out *report.Report) error {
	connections, err := r.inEachLocking(d)
	if err != nil {
		return err
	}
	db, wal, kept := connections[0], connections[1], connections[2]
	one := func(db database.DB, sql string) measure.Entrant {
		return db.Pass(slices.Repeat([]database.Query{database.Ask(sql)}, workload.Queries)).Wanting(slices.Repeat([]int64{1}, workload.Queries))
	}
	const readRow = "SELECT rowid FROM sqlite_schema LIMIT 1"
	times, err := r.time("overhead", one(db, "SELECT 1"), one(db, readRow), one(wal, readRow), one(kept, readRow))
	if err != nil {
		return err
	}
	table := out.Table("For scale, through database/sql", "Time")
	table.Add("`SELECT 1`", report.Time(times[0]))
	table.Add("Reading one row, which locks the file", report.Time(times[1]))
	table.Add("The same in WAL mode", report.Time(times[2]))
	table.Add("The same with the lock kept", report.Time(times[3]))
	return nil
}
