package section

import (
	"fmt"
	"math"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/measure"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/program"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
)

// A page is a search page over one table.
type page struct {
	table    *workload.Table
	schema   workload.Schema
	searches []workload.Search

	// The columns to filter on, to break ties by, and to give facets of.
	filtered, tieBreak, fewValues, distinctValues string
}

var filterShares = []float64{0.001, 0.1, 0.9}

// pageTimes are the times of a page's parts.
type pageTimes struct {
	topTen, tieBreak          measure.Seconds
	filtered                  []measure.Seconds // by share
	fewFacets, fewByScan      measure.Seconds
	distinctFacets, byJoining measure.Seconds
}

func search(r *Run) error {
	w, err := r.draw(censusSpec)
	if err != nil {
		return err
	}
	census := w.Data.Table()
	wishes := r.wishes(wishesRows, workload.Dense)
	homes := wishes.Table()
	censusSearches := each(w.Queries, func(q workload.Query) workload.Search { return w.Data.Search(census, q) })
	homeSearches := drawSearches(homes, workload.DrawWishes, workload.Random(r.Seed, "search"), workload.Queries)
	pages := []page{
		{census, w.Data.Schema(), censusSearches, "instance_weight", "age", "education", "instance_weight"},
		{homes, wishes.Schema(), homeSearches, "area", "price", "floor", "at"},
	}
	times := each(pages, r.timePage)

	out := r.out.Table("Warm", "Census", "Wishes")
	add := func(label string, part func(pageTimes) measure.Seconds) { out.Add(row(label, each(times, part)...)...) }
	add("Top ten", func(t pageTimes) measure.Seconds { return t.topTen })
	for i, share := range filterShares {
		add(fmt.Sprintf("With a filter that keeps %g%%", 100*share), func(t pageTimes) measure.Seconds { return t.filtered[i] })
	}
	add("With ties broken by a column, through `top`", func(t pageTimes) measure.Seconds { return t.tieBreak })
	add("Facets of a column of few values", func(t pageTimes) measure.Seconds { return t.fewFacets })
	add("The same by GROUP BY over a scan", func(t pageTimes) measure.Seconds { return t.fewByScan })
	add("Ten facets of a column of mostly distinct values", func(t pageTimes) measure.Seconds { return t.distinctFacets })
	add("The same by a join and GROUP BY", func(t pageTimes) measure.Seconds { return t.byJoining })
	for i, t := range times {
		filtered := ratios(each(t.filtered, func(took measure.Seconds) float64 { return ratio(took, t.topTen) }))
		on := "On " + []string{"the census", "wishes"}[i]
		r.out.AtMost(on+", a top ten with a filter: time against none, worst share", filtered.most(), 1.5)
		r.out.AtMost(on+", a top ten with a tie-break: time against none", ratio(t.tieBreak, t.topTen), 3)
		r.out.AtLeast(on+", facets of few values: speed against GROUP BY over a scan", ratio(t.fewByScan, t.fewFacets), 500)
		r.out.AtMost(on+", facets of distinct values: time against the join and GROUP BY", ratio(t.distinctFacets, t.byJoining), 1)
	}
	return nil
}

func (r *Run) timePage(p page) pageTimes {
	const (
		limit       = 10
		slowQueries = 3 // of the joins, which take long
		joined      = " FROM threshold(?, ?%s) s JOIN %s t ON t.rowid = s.id "
		facets      = "SELECT value, row_count FROM match_facets(?, ?, ?)"
	)
	defer r.scope()()
	t := p.table
	filters := each(filterShares, func(share float64) workload.Condition { return t.Keeping(p.filtered, share) })
	var plain, tied, few, fewByScan, distinct, byJoining []program.Query
	filtered := make([][]program.Query, len(filters))
	for _, s := range p.searches {
		counts := t.Counts(s)
		plain = append(plain, topTenOf(t, s, counts))
		for i, filter := range filters {
			query := program.SQL("SELECT id, matches FROM threshold(?, ?, ?)"+bestTen, s.T, s.List(), `{"filter": `+workload.List([]string{filter.SQL})+"}")
			filtered[i] = append(filtered[i], query.Wanting(t.TopTen(t.Filtered(counts, filter), s.T)))
		}
		statement := fmt.Sprintf("SELECT s.id, s.matches"+joined+"ORDER BY s.matches DESC, t.%s, s.id LIMIT 10", `, '{"top": 10}'`, t.Name, p.tieBreak)
		tied = append(tied, program.SQL(statement, s.T, s.List()).Wanting(t.TopTenBy(counts, s.T, p.tieBreak)))

		want := t.Facets(counts, s.T, p.fewValues, math.MaxInt)
		few = append(few, program.SQL(facets, s.T, s.List(), fmt.Sprintf(`{"columns": [%q]}`, p.fewValues)).Wanting(want))
		statement = fmt.Sprintf("SELECT %s, count(*) FROM %s WHERE %s >= %d GROUP BY 1 ORDER BY 2 DESC, 1", p.fewValues, t.Name, workload.Sum(s.Expressions()), s.T)
		fewByScan = append(fewByScan, program.SQL(statement).Wanting(want))

		if len(distinct) == slowQueries {
			continue
		}
		want = t.Facets(counts, s.T, p.distinctValues, limit)
		distinct = append(distinct, program.SQL(facets, s.T, s.List(), fmt.Sprintf(`{"columns": [%q], "limit": %d}`, p.distinctValues, limit)).Wanting(want))
		statement = fmt.Sprintf("SELECT t.%s, count(*)"+joined+"GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT %d", p.distinctValues, "", t.Name, limit)
		byJoining = append(byJoining, program.SQL(statement, s.T, s.List()).Wanting(want))
	}
	db := r.open("search", r.indexed(p.schema))
	times := r.warm(each(append([][]program.Query{plain, tied, few, fewByScan[:1], distinct, byJoining}, filtered...), db.Repeating)...)
	return pageTimes{
		topTen: times[0], tieBreak: times[1], fewFacets: times[2], fewByScan: times[3],
		distinctFacets: times[4], byJoining: times[5], filtered: times[6:],
	}
}
