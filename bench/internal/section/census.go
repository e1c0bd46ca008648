package section

import (
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/database"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/measure"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/report"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
)

func census(r *Run, out *report.Report) error {
	workloads, err := r.workloads(workload.CensusSpecs)
	if err != nil {
		return err
	}
	if err := r.timeSQLitePlans(workloads); err != nil {
		return err
	}
	d, db, err := r.indexedCensus()
	if err != nil {
		return err
	}
	kept, err := r.copyWith(d, keepLock)
	if err != nil {
		return err
	}
	engine, err := r.startDuckDB(d)
	if err != nil {
		return err
	}
	times := out.Table("Workload", sqliteScan, sqliteBTrees, r.title(duckDB), "Warm", "Warm, lock kept", "Unseen")
	speedups := out.Table("Workload", "Scan ÷ warm", "DuckDB ÷ warm", "DuckDB ÷ warm, lock kept", "Scan ÷ unseen")
	var overScan, overDuckDB, unseenOverScan ratios
	var spellings speller
	for i, w := range workloads {
		entrant, err := counting(db, w)
		if err != nil {
			return err
		}
		duck, timed, err := r.timeBesideDuckDB(engine, w, entrant, kept.Pass(asking(thresholdCount, w)).Wanting(w.Counts))
		if err != nil {
			return err
		}
		warm := timed[0]
		unseen, err := timeUnseen(db, w, &spellings)
		if err != nil {
			return err
		}
		scan := r.peerTime(sqliteScan, w)
		overScan = append(overScan, ratio(scan, warm))
		overDuckDB = append(overDuckDB, ratio(duck, warm))
		unseenOverScan = append(unseenOverScan, ratio(scan, unseen))
		times.Add(w.Name, report.Time(scan), report.Time(r.peerTime(sqliteBTrees, w)), report.Time(duck), report.Time(warm), report.Time(timed[1]), report.Time(unseen))
		speedups.Add(w.Name, report.Times(overScan[i]), report.Times(overDuckDB[i]), report.Times(ratio(duck, timed[1])), report.Times(unseenOverScan[i]))
	}
	out.AtLeast("`threshold_count` on the census, warm: speed against SQLite's scan, geometric mean", overScan.mean(), 3000)
	out.AtLeast("The same, worst workload", overScan.least(), 1000)
	out.AtLeast("The same against DuckDB, geometric mean", overDuckDB.mean(), 400)
	out.AtLeast("Equality predicates never seen, bitmaps cached: speed against the scan, worst workload", unseenOverScan.least(), 500)
	return nil
}

// timeUnseen times a warm workload with predicates whose text has never been given before.
func timeUnseen(db database.DB, w *workload.Workload, spellings *speller) (measure.Seconds, error) {
	const passes = 15
	unseen := func(answers []int64) (measure.Seconds, error) {
		return db.Pass(each(w.Queries, func(q workload.Query) database.Query {
			return database.Ask(thresholdCount, q.T, workload.List(spellings.next(w.Data.Expressions(q))))
		}))(answers)
	}
	return measure.Pass(unseen).Time("unseen-"+w.Name, w.Counts, measure.Effort{Passes: passes})
}

// A speller writes equalities with a new pattern of white space at each call.
type speller struct{ used int }

func (s *speller) next(equalities []string) []string {
	// The digits of the counter are the numbers of spaces.
	const base = 6
	s.used++
	spaces := func(n int) string { return strings.Repeat(" ", n) }
	before, left, right, after := s.used%base, s.used/base%base, s.used/base/base%base, s.used/base/base/base
	return each(equalities, func(equality string) string {
		column, value, _ := strings.Cut(equality, " = ")
		return spaces(before) + column + spaces(left) + "=" + spaces(right) + value + spaces(after+1)
	})
}
