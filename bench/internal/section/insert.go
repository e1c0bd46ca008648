package section

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/measure"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/program"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/report"
)

func insert(r *Run) error {
	w, err := r.draw(censusSpec)
	if err != nil {
		return err
	}
	d, schema := w.Data, w.Data.Schema()
	rows := r.shrunk(20_000)
	columns := strings.Join(d.ColumnNames(), ", ")
	one := "INSERT INTO census VALUES (?" + strings.Repeat(", ?", len(d.Columns)-1) + ")"
	var prepared []program.Query
	for id := range rows {
		prepared = append(prepared, program.SQL(one, d.Values(id+1)...))
	}
	ways := []struct {
		name       string
		statements []program.Query
	}{
		{"A prepared `INSERT` for each row", prepared},
		{"`INSERT ... SELECT` of named columns", []program.Query{program.SQL("INSERT INTO census SELECT " + columns + " FROM temp.staged")}},
		{"`INSERT ... SELECT *`", []program.Query{program.SQL("INSERT INTO census SELECT * FROM temp.staged")}},
	}
	stage := fmt.Sprint("CREATE TEMP TABLE staged AS SELECT * FROM census WHERE rowid <= ", rows)
	// By whether there is an index. Every row has an age, so one that has missed an insert counts too few.
	checks := map[bool]string{false: "SELECT count(*) FROM census", true: `SELECT threshold_count(1, 'census.age >= 0')`}
	inserting := func(library, file made, statements []program.Query) measure.Pass {
		transaction := slices.Concat([]program.Query{program.SQL("BEGIN")}, statements, []program.Query{program.SQL("COMMIT")})
		check := program.SQL(checks[library != noExtension]).Wanting(int64(d.Rows.Len() - 1 + rows))
		return func() (measure.Seconds, error) {
			defer r.scope()()
			db := r.openWith("insert", library, r.copyOf(file), stage)
			times, err := db.Run(transaction...)
			_, wrong := db.Run(check)
			return measure.Sum(times) / measure.Seconds(rows), errors.Join(err, wrong)
		}
	}
	out := r.out.Table("Each of "+report.Count(rows)+" rows, in one transaction", "No index", "Indexed", "Indexed by the first release")
	var slowdowns ratios
	for _, way := range ways {
		times := r.turns(measure.Effort{Rounds: r.trials() * r.trials()},
			inserting(noExtension, r.plain(schema), way.statements),
			inserting(r.extension(), r.indexed(schema), way.statements),
			inserting(r.releasedExtension(), r.releaseIndexed(schema), way.statements))
		out.Add(row(way.name, times...)...)
		slowdowns = append(slowdowns, ratio(times[1], times[2]))
	}
	r.out.AtMost("Inserts: time against the first release, the worst way", slowdowns.most(), 1.15)
	return nil
}
