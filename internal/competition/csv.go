package competition

import (
	"encoding/csv"
	"fmt"
	"io"
	"strconv"
	"strings"
)

// WriteCSV writes one record for each entrant in each cell.
func WriteCSV(w io.Writer, results []Result) error {
	records := [][]string{{"dataset", "n", "t", "input_ids", "result_ids", "algorithm", "outcome", "runs", "nanoseconds", "over_best"}}
	for _, result := range results {
		for _, cell := range result.Cells {
			for _, e := range cell.Entries {
				var nanoseconds, overBest string
				if e.Outcome == Finished {
					nanoseconds = fmt.Sprint(e.Time.Nanoseconds())
				}
				if ratio, ok := cell.OverBest(e.Algorithm); ok {
					overBest = strconv.FormatFloat(ratio, 'f', 3, 64)
				}
				records = append(records, []string{
					noFormula(result.Dataset), fmt.Sprint(cell.N), fmt.Sprint(cell.T), fmt.Sprint(cell.InputIDs), fmt.Sprint(cell.ResultIDs),
					e.Algorithm.String(), string(e.Outcome), fmt.Sprint(e.Runs), nanoseconds, overBest,
				})
			}
		}
	}
	return csv.NewWriter(w).WriteAll(records)
}

// noFormula keeps a spreadsheet from running the name of a file or a table.
func noFormula(text string) string {
	if strings.IndexAny(text, "=+-@\t\r") == 0 {
		return "'" + text
	}
	return text
}
