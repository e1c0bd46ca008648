package section

import (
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
	rows := r.shrunk(2000)
	// Many short turns, since the two sides differ by less than the machine drifts in a second.
	effort := measure.Effort{WarmUps: 1, Rounds: 20 * r.trials()}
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
	total := int64(d.Rows.Len() - 1 + (effort.WarmUps+effort.Rounds)*rows)
	libraries := []made{noExtension, r.extension(), r.releasedExtension()}
	files := []made{r.plain(schema), r.indexed(schema), r.releaseIndexed(schema)}
	timeWay := func(statements []program.Query) []measure.Seconds {
		defer r.scope()()
		transaction := slices.Concat([]program.Query{program.SQL("BEGIN")}, statements, []program.Query{program.SQL("COMMIT")})
		var hosts []*program.Program
		for i, library := range libraries {
			hosts = append(hosts, r.openWith("insert", library, r.copyOf(files[i]), stage))
		}
		times := r.turns(effort, each(hosts, func(db *program.Program) measure.Pass {
			return func() (measure.Seconds, error) {
				times, err := db.Run(transaction...)
				return measure.Sum(times) / measure.Seconds(rows), err
			}
		})...)
		for i, db := range hosts {
			if _, wrong := db.Run(program.SQL(checks[libraries[i] != noExtension]).Wanting(total)); wrong != nil {
				r.out.Fail(wrong)
				times[i] = measure.Failed
			}
		}
		return times
	}
	out := r.out.Table("Each row, in transactions of "+report.Count(rows), "No index", "Indexed", "Indexed by the first release")
	var slowdowns ratios
	for _, way := range ways {
		times := timeWay(way.statements)
		out.Add(row(way.name, times...)...)
		slowdowns = append(slowdowns, ratio(times[1], times[2]))
	}
	r.out.AtMost("Inserts: time against the first release, the worst way", slowdowns.most(), 1.15)
	return nil
}
