package section

import (
	"fmt"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/database"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/report"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
)

func limits(r *Run, out *report.Report) error {
	w, err := r.draw(workload.CensusSpecs[0])
	if err != nil {
		return err
	}
	d := w.Data
	plain, err := r.writer(r.plainFile, d)
	if err != nil {
		return err
	}
	indexed, err := r.writer(r.indexedFile, d)
	if err != nil {
		return err
	}
	const small = "CREATE TABLE small AS SELECT * FROM census LIMIT 20;"
	if err := plain.Run(small + "CREATE INDEX by_weight ON census(instance_weight)"); err != nil {
		return err
	}
	if err := indexed.Run(small + "CREATE VIRTUAL TABLE small_idx USING bitmap_index(small)"); err != nil {
		return err
	}
	var (
		across   = duel{name: "One of 8 predicates compares two columns"}
		pattern  = duel{name: "`LIKE` on a column of mostly distinct values"}
		fetching = duel{name: "Reading a column of each of the many rows found"}
		lookUp   = duel{name: "One rare value, against a B-tree"}
		tiny     = duel{name: "A table of 20 rows"}
	)
	count := func(table string, t int, expressions []string) (byScan, byIndex database.Query) {
		return countByScan(table, t, expressions),
			database.Ask("SELECT threshold_count(?, ?, ?)", t, workload.List(expressions), `{"table": "`+table+`"}`)
	}
	weight := slices.IndexFunc(d.Columns, func(c workload.Column) bool { return c.Name == "instance_weight" })
	random := workload.Random(r.Seed, "limits")
	for i, query := range w.First(fewQueries).Queries {
		expressions := d.Expressions(query)
		tiny.add(count("small", query.T, expressions))
		across.add(count("census", query.T, append([]string{fmt.Sprint("age > weeks_worked + ", i)}, expressions[1:]...)))
		pattern.add(count("census", 1, []string{fmt.Sprintf("instance_weight LIKE '%%%d%%'", 10+random.IntN(90))}))
		const read = "SELECT sum(length(education)) FROM census WHERE "
		fetching.add(database.Ask(fmt.Sprint(read, workload.Sum(expressions), " >= ", query.T)),
			database.Ask(read+"rowid IN threshold(?, ?, ?)", query.T, workload.List(expressions), `{"table": "census"}`))
		rare := "instance_weight = " + d.Literal(d.Columns[weight].Terms[random.IntN(len(d.Columns[weight].Terms))])
		_, byIndex := count("census", 1, []string{rare})
		lookUp.add(database.Ask("SELECT count(*) FROM census WHERE "+rare), byIndex)
	}
	table := duelTable(out, "On the census table", "Plain SQL")
	for _, duel := range []duel{across, pattern, fetching, lookUp, tiny} {
		if _, err := r.fight(duel, plain, indexed, table); err != nil {
			return err
		}
	}
	return nil
}
