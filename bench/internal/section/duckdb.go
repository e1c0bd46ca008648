package section

import (
	"encoding/csv"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/program"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
)

// csvFile returns a table with dense ids as a CSV file.
func (r *Run) csvFile(s workload.Schema, t *workload.Table) made {
	return r.cached(s.Name+".csv", recipe(s), func(path string) error {
		file, err := os.Create(path)
		if err != nil {
			return err
		}
		records := csv.NewWriter(file)
		for row := range t.Len() {
			// Error reports a failure to write.
			_ = records.Write(each(append(t.Values(row), row+1), func(value any) string { return fmt.Sprint(value) }))
		}
		records.Flush()
		return errors.Join(records.Error(), file.Close())
	})
}

// duckDBType returns the narrowest type for a column. On an ENUM, DuckDB is about twice as fast as on VARCHAR.
func duckDBType(column *workload.Coded) string {
	highest, integer := column.Value(column.Distinct - 1).(int64)
	lowest, _ := column.Value(0).(int64)
	switch {
	case column.Type == "TEXT":
		return workload.QuoteName(column.Name + "_values")
	case !integer:
		return "DOUBLE"
	case lowest >= 0 && highest < 256:
		return "UTINYINT"
	}
	return "INTEGER"
}

// duckDB starts DuckDB with a table in memory.
func (r *Run) duckDB(s workload.Schema, t *workload.Table) *program.Program {
	var script strings.Builder
	var columns []string
	for _, column := range t.Columns {
		if column.Type == "TEXT" {
			var values []string
			for code := range column.Distinct {
				values = append(values, workload.QuoteText(fmt.Sprint(column.Value(code))))
			}
			fmt.Fprintf(&script, "CREATE TYPE %s AS ENUM (%s);", duckDBType(column), strings.Join(values, ", "))
		}
		columns = append(columns, workload.QuoteName(column.Name)+" "+duckDBType(column))
	}
	file := r.csvFile(s, t)
	fmt.Fprintf(&script, "CREATE TABLE %s(%s, id INTEGER); COPY %[1]s FROM %[3]s (HEADER false)", t.Name, strings.Join(columns, ", "), workload.QuoteText(file.path))
	return r.peer("DuckDB", program.DuckDB, made{script.String(), file.err})
}

// duckDBSum writes the number of conditions that a row meets, with each constant in its column's type.
func duckDBSum(t *workload.Table, s workload.Search) string {
	return strings.Join(each(s.Conditions, func(c workload.Condition) string {
		column := t.Columns[c.Column]
		constant := func(code int32) string {
			return workload.QuoteText(fmt.Sprint(column.Value(code))) + "::" + duckDBType(column)
		}
		var test string
		switch {
		case c.Low == c.High:
			test = "= " + constant(c.Low)
		case c.Low == 0:
			test = "<= " + constant(c.High)
		case c.High == column.Distinct:
			test = ">= " + constant(c.Low)
		default:
			test = "BETWEEN " + constant(c.Low) + " AND " + constant(c.High)
		}
		return fmt.Sprintf("(%s %s)::UTINYINT", workload.QuoteName(column.Name), test)
	}), " + ")
}
