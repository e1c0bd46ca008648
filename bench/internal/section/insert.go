package section

import (
	"encoding/csv"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/database"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/measure"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/report"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
)

// inserted is how many of the census's first rows are inserted again.
const inserted = 20_000

// A way inserts the rows. Its set-up is not timed, only the function that it returns.
type way struct {
	name  string
	setUp func(database.DB) (func() error, error)
}

func (r *Run) waysToInsert(d *workload.Data) []way {
	rows := make([][]any, inserted)
	for i := range rows {
		rows[i] = d.Row(i+1, nil)
	}
	selecting := func(columns string) func(database.DB) (func() error, error) {
		return func(db database.DB) (func() error, error) {
			return func() error { return db.Run("INSERT INTO census SELECT " + columns + " FROM temp.staged") },
				db.Run("CREATE TEMP TABLE staged AS SELECT * FROM census WHERE rowid <= ?", inserted)
		}
	}
	return []way{
		{"A prepared `INSERT` for each row", func(db database.DB) (func() error, error) {
			return func() error { return db.RunEach(d.Insert(), inserted, func(i int) []any { return rows[i] }) }, nil
		}},
		{"The shell's `.import`", func(db database.DB) (func() error, error) {
			path, err := r.once("inserted.csv", func(path string) error { return writeCSV(path, rows) })
			if err != nil {
				return nil, err
			}
			shell, err := r.shell(db.Path)
			return func() error { return shell.Run(".import --csv " + strconv.Quote(path) + " census\n") }, err
		}},
		{"`INSERT ... SELECT` of named columns", selecting(strings.Join(d.ColumnNames(), ", "))},
		{"`INSERT ... SELECT *`", selecting("*")},
	}
}

// writeCSV leaves out each row's last value, its rowid.
func writeCSV(path string, rows [][]any) error {
	var text strings.Builder
	records := each(rows, func(row []any) []string { return each(row[:len(row)-1], func(v any) string { return fmt.Sprint(v) }) })
	if err := csv.NewWriter(&text).WriteAll(records); err != nil {
		return err
	}
	return os.WriteFile(path, []byte(text.String()), 0o644)
}

// triggerFile is plainFile with a trigger that does nothing.
func (r *Run) triggerFile(d *workload.Data) (string, error) {
	return r.once("trigger.db", func(path string) error {
		return r.withScript(d, path, "CREATE TRIGGER idle AFTER INSERT ON census BEGIN SELECT 1; END")
	})
}

func insert(r *Run, out *report.Report) error {
	w, err := r.draw(workload.CensusSpecs[1])
	if err != nil {
		return err
	}
	table := out.Table("Each of "+report.Count(inserted)+" rows", "No index", "One empty trigger", "Indexed", "Indexed ÷ no index")
	var slowdowns ratios
	var db database.DB
	for i, way := range r.waysToInsert(w.Data) {
		var samples [3][]measure.Seconds
		for range r.trials() {
			for j, file := range []layout{r.plainFile, r.triggerFile, r.indexedFile} {
				// Each copy takes 100 MB.
				if err := r.release(); err != nil {
					return err
				}
				if db, err = r.writer(file, w.Data); err != nil {
					return err
				}
				took, err := way.time(db, w.Data.Rows.Len()-1)
				if err != nil {
					return fmt.Errorf("%s: %w", way.name, err)
				}
				samples[j] = append(samples[j], took/inserted)
			}
		}
		times := each(samples[:], slices.Min)
		slowdowns = append(slowdowns, ratio(times[2], times[0]))
		table.Add(way.name, report.Time(times[0]), report.Time(times[1]), report.Time(times[2]), report.Times(slowdowns[i]))
	}
	next, optimize, err := timeCatchingUp(db, w)
	if err != nil {
		return err
	}
	after := out.Table("After those inserts", "Time")
	after.Add("The next query", report.Time(next))
	after.Add("`'optimize'`", report.Time(optimize))
	last := len(slowdowns) - 1
	out.AtMost("Inserting in one transaction: time against no index, the worst of three ways", slowdowns[:last].most(), 3)
	out.AtMost("The same by `INSERT ... SELECT *`, which with no trigger copies raw records", slowdowns[last], 3)
	return nil
}

func (w way) time(db database.DB, rowsBefore int) (took measure.Seconds, err error) {
	insert, err := w.setUp(db)
	if err != nil {
		return 0, err
	}
	if measure.Tagged("insert", func() { took, err = measure.Of(insert) }); err != nil {
		return 0, err
	}
	if _, err := db.Pass([]database.Query{database.Ask("SELECT max(rowid) FROM census")}).Check([]int64{int64(rowsBefore + inserted)}); err != nil {
		return 0, err
	}
	return took, db.Run("DROP TABLE IF EXISTS temp.staged")
}

// timeCatchingUp times the work that the inserts have put off, and checks that the index has the new rows.
func timeCatchingUp(db database.DB, w *workload.Workload) (next, optimize measure.Seconds, err error) {
	want := slices.Clone(w.Counts)
	for i, query := range w.Queries {
		for _, matches := range w.Data.Matches(query)[:inserted+1] {
			if int(matches) >= query.T {
				want[i]++
			}
		}
	}
	pass := db.Pass(asking(thresholdCount, w))
	if measure.Tagged("next", func() { next, err = pass.Check(want[:1]) }); err != nil {
		return 0, 0, err
	}
	if measure.Tagged("optimize", func() { optimize, err = db.Time("INSERT INTO idx(idx) VALUES ('optimize')") }); err != nil {
		return 0, 0, err
	}
	_, err = pass.Check(want)
	return next, optimize, err
}
