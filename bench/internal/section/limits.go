package section

import (
	"fmt"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/measure"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/program"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/report"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
)

// A duel is a list of questions, each asked in plain SQL and through the index.
type duel struct {
	name           string
	plain, indexed []program.Query
}

func (d *duel) add(plain, indexed program.Query) {
	d.plain = append(d.plain, plain)
	d.indexed = append(d.indexed, indexed)
}

func limits(r *Run) error {
	w, err := r.draw(workload.Specs[0])
	if err != nil {
		return err
	}
	const small = "CREATE TABLE small AS SELECT * FROM census LIMIT 20"
	schema := w.Data.Schema()
	plain := r.openWith("plain", noExtension, r.copyOf(r.plain(schema)), small, "CREATE INDEX by_weight ON census(instance_weight)")
	file := r.temporary()
	indexed := made{file, r.derive(file, r.indexed(schema), r.extension(), small, "CREATE VIRTUAL TABLE small_idx USING bitmap_index(small)")}
	effort := measure.Effort{WarmUps: 1, Rounds: 5}
	out := r.out.Table("On the census, each query new", "Plain SQL", "The index", "Speed-up")
	for _, d := range r.drawDuels(w, effort.WarmUps+effort.Rounds) {
		_, answers, err := plain.Record(d.plain...)
		if err != nil {
			return err
		}
		for i, want := range answers {
			d.plain[i].Want, d.indexed[i].Want = want, want
		}
		times := r.turns(effort, plain.Advancing(d.plain, 1), r.open("limits", indexed).Advancing(d.indexed, 1))
		out.Add(append(row(d.name, times...), report.Times(ratio(times[0], times[1])))...)
	}
	return nil
}

func (r *Run) drawDuels(w *workload.Workload, questions int) []duel {
	across := duel{name: "One of 8 predicates compares two columns"}
	pattern := duel{name: "`LIKE` on a column of mostly distinct values"}
	fetching := duel{name: "Reading a column of each of the many rows found"}
	lookUp := duel{name: "One rare value, against a B-tree"}
	tiny := duel{name: "A table of 20 rows"}
	count := func(table string, t int, expressions ...string) (byScan, byIndex program.Query) {
		return countByScan(table, t, expressions), program.SQL("SELECT threshold_count(?, ?, ?)", t, workload.List(expressions), `{"table": "`+table+`"}`)
	}
	census, random := w.Data.Table(), workload.Random(r.Seed, "limits")
	weights := census.Columns[census.Column("instance_weight")]
	for i, query := range w.Queries[:questions] {
		expressions := w.Data.Expressions(query)
		tiny.add(count("small", query.T, expressions...))
		across.add(count("census", query.T, append([]string{fmt.Sprint("age > weeks_worked + ", i)}, expressions[1:]...)...))
		pattern.add(count("census", 1, fmt.Sprintf("instance_weight LIKE '%%%d%%'", 10+i)))

		const read = "SELECT sum(length(education)) FROM census WHERE "
		fetching.add(program.SQL(fmt.Sprint(read, workload.Sum(expressions), " >= ", query.T)),
			program.SQL(read+"rowid IN threshold(?, ?, ?)", query.T, workload.List(expressions), `{"table": "census"}`))

		rare := census.Compare(weights.Name, "=", random.Int32N(weights.Distinct)).SQL
		_, byIndex := count("census", 1, rare)
		lookUp.add(program.SQL("SELECT count(*) FROM census WHERE "+rare), byIndex)
	}
	return []duel{across, pattern, fetching, lookUp, tiny}
}
