package peer

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/cache"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/child"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
)

// StartDuckDB starts an in-memory DuckDB. Load takes the script from
// DuckDBTable, and Checked the queries from DuckDBQueries.
func StartDuckDB(folder cache.Folder) (Peer, error) {
	const remedy = "DuckDB needs Node.js and npm; install them, or pass -peers=false"
	path, err := install(folder, "duckdb", "npm", "ci", "--ignore-scripts", "--no-audit", "--no-fund")
	if err != nil {
		return Peer{}, fmt.Errorf("%w: %s", err, remedy)
	}
	process, err := child.Start(exec.Command("node", filepath.Join(path, "main.mjs")))
	if err != nil {
		return Peer{}, fmt.Errorf("%w: %s", err, remedy)
	}
	return Peer{process}, nil
}

func duckDBType(column workload.Column) string {
	switch column.Type {
	case "TEXT":
		return workload.QuoteName(column.Name + "_values")
	case "REAL":
		return "DOUBLE"
	}
	return "INTEGER"
}

// DuckDBTable returns the script that loads the census with an ENUM for each
// text column, on which DuckDB is about twice as fast as on VARCHAR.
func DuckDBTable(d *workload.Data) string {
	script := fmt.Sprintf("CREATE TABLE imported AS FROM read_csv(%s, header = true, all_varchar = true);", workload.QuoteText(d.Source))
	columns := []string{"rowid + 1 AS id"}
	for _, column := range d.Columns {
		name := workload.QuoteName(column.Name)
		if column.Type == "TEXT" {
			script += fmt.Sprintf("CREATE TYPE %s AS ENUM (SELECT DISTINCT %s FROM imported);", duckDBType(column), name)
		}
		columns = append(columns, fmt.Sprintf("%s::%s AS %[1]s", name, duckDBType(column)))
	}
	return script + "CREATE TABLE census AS SELECT " + strings.Join(columns, ", ") + " FROM imported; DROP TABLE imported"
}

// DuckDBQueries returns the queries that compute an aggregate over each result.
func DuckDBQueries(aggregate string, w *workload.Workload) []string {
	var queries []string
	for _, query := range w.Queries {
		var tests []string
		for _, number := range query.Terms {
			term := w.Data.Terms[number]
			column := w.Data.Columns[term.Column]
			tests = append(tests, fmt.Sprintf("(%s = %s::%s)::UTINYINT",
				workload.QuoteName(column.Name), workload.QuoteText(term.Value), duckDBType(column)))
		}
		queries = append(queries, fmt.Sprintf("SELECT %s FROM census WHERE %s >= %d", aggregate, strings.Join(tests, " + "), query.T))
	}
	return queries
}
