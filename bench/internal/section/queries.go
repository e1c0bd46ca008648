package section

import (
	"fmt"
	"math/rand/v2"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/program"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
)

// The statements take T and a list of predicates.
const (
	bestTen        = " ORDER BY matches DESC, id LIMIT 10"
	thresholdCount = "SELECT threshold_count(?, ?)"
	thresholdTop   = "SELECT id, matches FROM threshold(?, ?)" + bestTen
)

// counting returns the queries that count a workload's rows.
func counting(w *workload.Workload) (queries []program.Query) {
	for i, query := range w.Queries {
		queries = append(queries, program.SQL(thresholdCount, query.T, w.Data.Predicates(query)).Wanting(w.Counts[i]))
	}
	return queries
}

// ranking returns the queries for the top ten of all rows that meet any of a workload's criteria.
func ranking(w *workload.Workload) (queries []program.Query) {
	for i, query := range w.Queries {
		queries = append(queries, program.SQL(thresholdTop, 1, w.Data.Predicates(query)).Wanting(w.TopTens[i]))
	}
	return queries
}

// drawSearches returns n searches of a table.
func drawSearches(t *workload.Table, draw func(*workload.Table, *rand.Rand) workload.Search, random *rand.Rand, n int) []workload.Search {
	searches := make([]workload.Search, n)
	for i := range searches {
		searches[i] = draw(t, random)
	}
	return searches
}

// topTen returns the query for a search's top ten on the table as it is now.
func topTen(t *workload.Table, s workload.Search) program.Query {
	return topTenOf(t, s, t.Counts(s))
}

func topTenOf(t *workload.Table, s workload.Search, counts workload.Counts) program.Query {
	return program.SQL(thresholdTop, s.T, s.List()).Wanting(t.TopTen(counts, s.T))
}

func countOf(t *workload.Table, s workload.Search) program.Query {
	return program.SQL(thresholdCount, s.T, s.List()).Wanting(t.Counts(s).AtLeast(s.T))
}

func countByScan(table string, t int, expressions []string) program.Query {
	return program.SQL(fmt.Sprintf("SELECT count(*) FROM %s WHERE %s >= %d", table, workload.Sum(expressions), t))
}

func topTenByScan(t *workload.Table, s workload.Search) program.Query {
	return program.SQL(fmt.Sprintf("SELECT id, %s AS matches FROM %s WHERE matches >= %d%s", workload.Sum(s.Expressions()), t.Name, s.T, bestTen))
}
