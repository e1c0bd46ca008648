package section

import (
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/database"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/measure"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/report"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
)

// inserted is how many of the census's first rows are inserted again.
const inserted = 20_000

func insert(r *Run, out *report.Report) error {
	w, err := r.draw(workload.CensusSpecs[1])
	if err != nil {
		return err
	}
	rows := make([][]any, inserted)
	for i := range rows {
		rows[i] = w.Data.Row(i+1, nil)
	}
	ways := []struct {
		name   string
		insert func(database.DB) error
	}{
		{"A prepared `INSERT` for each row", func(db database.DB) error {
			return db.RunEach(w.Data.Insert(), inserted, func(i int) []any { return rows[i] })
		}},
		{"One `INSERT ... SELECT`", func(db database.DB) error { return db.Run("INSERT INTO census SELECT * FROM temp.staged") }},
	}
	table := out.Table("Inserting "+report.Count(inserted)+" rows", "Each row, no index", "Each row, indexed", "Ratio", "The next query", "`'optimize'`")
	var slowdowns ratios
	for i, way := range ways {
		var plain, indexed []measure.Seconds
		var db database.DB
		for range r.trials() {
			if _, err = r.timeInsert(r.plainFile, w.Data, way.insert, &plain); err != nil {
				return err
			}
			if db, err = r.timeInsert(r.indexedFile, w.Data, way.insert, &indexed); err != nil {
				return err
			}
		}
		next, optimize, err := timeCatchingUp(db, w)
		if err != nil {
			return err
		}
		without, with := measure.Median(plain), measure.Median(indexed)
		slowdowns = append(slowdowns, ratio(with, without))
		table.Add(way.name, report.Time(without), report.Time(with), report.Times(slowdowns[i]), report.Time(next), report.Time(optimize))
	}
	out.AtMost("Inserting in one transaction: time against no index, the worse of two ways", slowdowns.most(), 3)
	return nil
}

// timeInsert inserts into a new copy, and adds the time of a row to samples.
func (r *Run) timeInsert(file layout, d *workload.Data, insert func(database.DB) error, samples *[]measure.Seconds) (database.DB, error) {
	db, err := r.writer(file, d)
	if err != nil {
		return db, err
	}
	if err := db.Run("CREATE TEMP TABLE staged AS SELECT * FROM census WHERE rowid <= ?", inserted); err != nil {
		return db, err
	}
	var took measure.Seconds
	measure.Tagged("insert", func() { took, err = measure.Of(func() error { return insert(db) }) })
	*samples = append(*samples, took/inserted)
	if err != nil {
		return db, err
	}
	return db, db.Run("DROP TABLE temp.staged")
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
