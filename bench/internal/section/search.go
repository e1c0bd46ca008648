package section

import (
	"fmt"
	"math"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/measure"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/program"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/report"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
)

// A page is a search page over one table.
type page struct {
	table  *workload.Table
	schema workload.Schema

	// The columns to filter on, to break ties by, and to give facets of.
	filtered, tieBreak, fewValues, distinctValues string
}

// The parts of a page that are timed. The filters keep the filterShares of the rows.
const (
	plainTopTen = iota
	narrowFilter
	middleFilter
	wideFilter
	tieBreak
	fewFacets
	fewFacetsByScan
	distinctFacets
	distinctFacetsByJoin
	pageParts
)

var filterShares = map[int]float64{narrowFilter: 0.001, middleFilter: 0.1, wideFilter: 0.9}

var partLabels = [pageParts]string{
	plainTopTen:          "Top ten",
	narrowFilter:         "With a filter that keeps 0.1%",
	middleFilter:         "With a filter that keeps 10%",
	wideFilter:           "With a filter that keeps 90%",
	tieBreak:             "With ties broken by a column, through `top`",
	fewFacets:            "Facets of a column of few values",
	fewFacetsByScan:      "The same by GROUP BY over a scan",
	distinctFacets:       "Ten facets of a column of mostly distinct values",
	distinctFacetsByJoin: "The same by a join and GROUP BY",
}

// pageQueries has the queries of each part.
type pageQueries [pageParts][]program.Query

func search(r *Run) error {
	w, err := r.draw(censusSpec)
	if err != nil {
		return err
	}
	wishes := r.wishes(wishesRows, workload.Dense)
	census := page{w.Data.Table(), w.Data.Schema(), "instance_weight", "age", "education", "instance_weight"}
	homes := page{wishes.Table(), wishes.Schema(), "area", "price", "floor", "at"}
	censusSearches := each(w.Queries, func(q workload.Query) workload.Search { return w.Data.Search(census.table, q) })
	homeQueries := homes.queries(drawSearches(homes.table, workload.DrawWishes, workload.Random(r.Seed, "search"), 2*workload.Queries))

	censusTimes := r.timeRepeated(census, census.queries(censusSearches))
	homeTimes := r.timeRepeated(homes, homeQueries)
	newTimes := r.timeNew(homes, homeQueries)

	out := r.out.Table("Warm", "Census", "Wishes, ranges seen before", "Wishes, new ranges")
	for part, label := range partLabels {
		withNewRanges := ""
		if part < len(newTimes) {
			withNewRanges = report.Time(newTimes[part])
		}
		out.Add(append(row(label, censusTimes[part], homeTimes[part]), withNewRanges)...)
	}
	r.judgeTopTens("On the census", censusTimes)
	r.judgeFacets("On the census", censusTimes)
	r.judgeTopTens("On wishes with new ranges", newTimes)
	r.judgeTopTens("On wishes with ranges seen before", homeTimes)
	r.judgeFacets("On wishes", homeTimes)
	return nil
}

func (r *Run) judgeTopTens(on string, times []measure.Seconds) {
	worst := slices.Max(times[narrowFilter : wideFilter+1])
	r.out.AtMost(on+", a top ten with a filter: time against none, worst share", ratio(worst, times[plainTopTen]), 1.5)
	r.out.AtMost(on+", a top ten with a tie-break: time against none", ratio(times[tieBreak], times[plainTopTen]), 3)
}

func (r *Run) judgeFacets(on string, times []measure.Seconds) {
	r.out.AtLeast(on+", facets of few values: speed against GROUP BY over a scan", ratio(times[fewFacetsByScan], times[fewFacets]), 500)
	r.out.AtMost(on+", facets of distinct values: time against the join and GROUP BY", ratio(times[distinctFacets], times[distinctFacetsByJoin]), 1)
}

// timeRepeated times every part on queries that the index has seen before.
func (r *Run) timeRepeated(p page, queries pageQueries) []measure.Seconds {
	defer r.scope()()
	db := r.open("search", r.indexed(p.schema))
	return r.warm(each(queries[:], func(part []program.Query) measure.Pass { return db.Repeating(part[:min(len(part), workload.Queries)]) })...)
}

// timeNew times the parts up to fewFacets, and runs no query twice. Each part has a process, so that none finds the ranges of another.
func (r *Run) timeNew(p page, queries pageQueries) []measure.Seconds {
	defer r.scope()()
	effort := measure.Effort{WarmUps: 1, Rounds: 3}
	return r.turns(effort, each(queries[:fewFacets+1], func(part []program.Query) measure.Pass {
		return r.open("search-new", r.indexed(p.schema)).Advancing(part, len(part)/(effort.WarmUps+effort.Rounds))
	})...)
}

func (p page) queries(searches []workload.Search) (queries pageQueries) {
	const (
		limit       = 10
		slowQueries = 3 // of the joins, which take long
		joined      = " FROM threshold(?, ?%s) s JOIN %s t ON t.rowid = s.id "
		facets      = "SELECT value, row_count FROM match_facets(?, ?, ?)"
	)
	t := p.table
	filters := map[int]workload.Condition{}
	for part, share := range filterShares {
		filters[part] = t.Keeping(p.filtered, share)
	}
	add := func(part int, query program.Query) { queries[part] = append(queries[part], query) }
	for i, s := range searches {
		counts := t.Counts(s)
		add(plainTopTen, topTenOf(t, s, counts))
		for part, filter := range filters {
			options := `{"filter": ` + workload.List([]string{filter.SQL}) + "}"
			query := program.SQL("SELECT id, matches FROM threshold(?, ?, ?)"+bestTen, s.T, s.List(), options)
			add(part, query.Wanting(t.TopTen(t.Filtered(counts, filter), s.T)))
		}
		statement := fmt.Sprintf("SELECT s.id, s.matches"+joined+"ORDER BY s.matches DESC, t.%s, s.id LIMIT 10", `, '{"top": 10}'`, t.Name, p.tieBreak)
		add(tieBreak, program.SQL(statement, s.T, s.List()).Wanting(t.TopTenBy(counts, s.T, p.tieBreak)))

		want := t.Facets(counts, s.T, p.fewValues, math.MaxInt)
		add(fewFacets, program.SQL(facets, s.T, s.List(), fmt.Sprintf(`{"columns": [%q]}`, p.fewValues)).Wanting(want))
		if i == 0 {
			statement = fmt.Sprintf("SELECT %s, count(*) FROM %s WHERE %s >= %d GROUP BY 1 ORDER BY 2 DESC, 1", p.fewValues, t.Name, workload.Sum(s.Expressions()), s.T)
			add(fewFacetsByScan, program.SQL(statement).Wanting(want))
		}
		if i < slowQueries {
			want = t.Facets(counts, s.T, p.distinctValues, limit)
			add(distinctFacets, program.SQL(facets, s.T, s.List(), fmt.Sprintf(`{"columns": [%q], "limit": %d}`, p.distinctValues, limit)).Wanting(want))
			statement = fmt.Sprintf("SELECT t.%s, count(*)"+joined+"GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT %d", p.distinctValues, "", t.Name, limit)
			add(distinctFacetsByJoin, program.SQL(statement, s.T, s.List()).Wanting(want))
		}
	}
	return queries
}
