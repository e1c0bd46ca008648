package workload

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// Values returns a row's values, without its id.
func (t *Table) Values(row int) []any {
	values := make([]any, len(t.Columns), len(t.Columns)+1)
	for i, column := range t.Columns {
		values[i] = column.Value(column.Codes[row])
	}
	return values
}

// Update returns the statement that takes the arguments from Rewrite.
func (t *Table) Update() string {
	var assignments []string
	for _, column := range t.Columns {
		assignments = append(assignments, QuoteName(column.Name)+" = ?")
	}
	return fmt.Sprintf("UPDATE %s SET %s WHERE rowid = ?", t.Name, strings.Join(assignments, ", "))
}

// Rewrite gives a row, in each column, the value of a random row. It returns
// the arguments with which Update does the same to a table with dense ids.
func (t *Table) Rewrite(row int, random *rand.Rand) []any {
	for _, column := range t.Columns {
		column.Codes[row] = column.Codes[random.IntN(t.Len())]
	}
	return append(t.Values(row), row+1)
}
