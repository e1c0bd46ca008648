package section

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/database"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/report"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
)

// fewQueries is the length of a duel whose plain SQL scans a table.
const fewQueries = 5

func ranking(r *Run, out *report.Report) error {
	d, db, err := r.indexedCensus()
	if err != nil {
		return err
	}
	w, err := r.draw(workload.CensusSpecs[1])
	if err != nil {
		return err
	}
	ranges, topTen := duel{name: "Counting 5 of 8 ranges"}, duel{name: "Top ten by 42 values"}
	random := workload.Random(r.Seed, "ranges")
	for range fewQueries {
		expressions := drawRanges(d, random, 8)
		ranges.add(countByScan("census", 5, expressions), database.Ask(thresholdCount, 5, workload.List(expressions)))
	}
	for _, query := range w.First(fewQueries).Queries {
		const order = " ORDER BY matches DESC, id LIMIT 10"
		topTen.add(database.Ask(digestRanking("SELECT rowid AS id, "+workload.Sum(d.Expressions(query))+" AS matches FROM census"+order)),
			database.Ask(digestRanking("SELECT id, matches FROM threshold(1, ?)"+order), d.Predicates(query)))
	}
	table := duelTable(out, "On the census table", "Plain SQL")
	for _, duel := range []duel{ranges, topTen} {
		o, err := r.fight(duel, db, db, table)
		if err != nil {
			return err
		}
		out.AtLeast(duel.name+", warm: speed against plain SQL", o.speedup(), 500)
	}
	return nil
}

func countByScan(table string, t int, expressions []string) database.Query {
	return database.Ask(fmt.Sprintf("SELECT count(*) FROM %s WHERE %s >= %d", table, workload.Sum(expressions), t))
}

// drawRanges returns a range over each of the n numeric columns with the most
// distinct values, from a random row's value to a random distinct one.
func drawRanges(d *workload.Data, random *rand.Rand, n int) (expressions []string) {
	var columns []int
	for i, column := range d.Columns {
		if column.Type != "TEXT" {
			columns = append(columns, i)
		}
	}
	slices.SortStableFunc(columns, func(a, b int) int { return len(d.Columns[b].Terms) - len(d.Columns[a].Terms) })
	for _, column := range columns[:min(n, len(columns))] {
		number := func(term uint32) float64 {
			value, _ := strconv.ParseFloat(d.Terms[term].Value, 64) // The column is numeric.
			return value
		}
		distinct := d.Columns[column].Terms
		a, b := number(d.Rows.At(1 + random.IntN(d.Rows.Len()-1))[column]), number(distinct[random.IntN(len(distinct))])
		expressions = append(expressions, fmt.Sprintf("%s BETWEEN %v AND %v", d.Columns[column].Name, min(a, b), max(a, b)))
	}
	return expressions
}
