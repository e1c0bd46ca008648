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
	table := out.Table("Workload", "Best library", "`threshold_count`", "Ratio", "In WAL mode", "Ratio in WAL mode")
	var speedups ratios
	for i, w := range workloads {
		connections, err := r.inBothModes(w.Data)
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
		speedups = append(speedups, ratio(library, times[0]))
		table.Add(w.Name, report.Time(library), report.Time(times[0]), report.Times(speedups[i]), report.Time(times[1]), report.Times(ratio(library, times[1])))
	}
	out.AtLeast("`threshold_count` through SQL, warm: speed against the best library, geometric mean", speedups.mean(), 25)
	out.AtLeast("The same, worst workload", speedups.least(), 8)
	return r.timeOverhead(workloads[0].Data, out)
}

// inBothModes opens the indexed data set with SQLite's default journal, and a copy in WAL mode.
func (r *Run) inBothModes(d *workload.Data) (connections [2]database.DB, err error) {
	if connections[0], err = r.reader(r.indexedFile, d); err != nil {
		return connections, err
	}
	if connections[1], err = r.writer(r.indexedFile, d); err != nil {
		return connections, err
	}
	return connections, connections[1].Run("PRAGMA journal_mode = wal")
}

// timeOverhead shows what any statement costs before the extension does anything.
func (r *Run) timeOverhead(d *workload.Data, out *report.Report) error {
	connections, err := r.inBothModes(d)
	if err != nil {
		return err
	}
	db, wal := connections[0], connections[1]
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
