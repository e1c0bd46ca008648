package workload

import (
	"encoding/json"
	"fmt"
	"iter"
	"strings"
)

// A Schema says how to store a data set in SQLite.
type Schema struct {
	Name   string
	Stamp  string // with the name and the statements, it determines the rows
	Create []string
	Insert string
	Rows   iter.Seq[[]any] // the arguments of Insert
	Finish []string        // follows the inserts
	Index  []string        // makes the bitmap indexes
}

// QuoteName writes an SQL identifier.
func QuoteName(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }

// QuoteText writes an SQL string.
func QuoteText(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }

// SQLName returns the name of the data set's table. The census is a table of its
// 42 columns; any other data set is one column of terms separated by "|".
func (d *Data) SQLName() string {
	if d.Columns == nil {
		return "items"
	}
	return "census"
}

// ColumnNames returns the quoted names of the columns.
func (d *Data) ColumnNames() []string {
	if d.Columns == nil {
		return []string{"terms"}
	}
	var names []string
	for _, column := range d.Columns {
		names = append(names, QuoteName(column.Name))
	}
	return names
}

func (d *Data) columnType(i int) string {
	if d.Columns == nil {
		return "TEXT"
	}
	return d.Columns[i].Type
}

// Schema says how the data set is stored and indexed.
func (d *Data) Schema() Schema {
	names := d.ColumnNames()
	var columns []string
	for i, name := range names {
		columns = append(columns, name+" "+d.columnType(i))
	}
	index := "CREATE VIRTUAL TABLE idx USING bitmap_index(census)"
	if d.Columns == nil {
		index = "CREATE VIRTUAL TABLE idx USING bitmap_index(items, terms SET('|'))"
	}
	return Schema{
		Name:   d.Name,
		Stamp:  d.Stamp,
		Create: []string{fmt.Sprintf("CREATE TABLE %s(%s)", d.SQLName(), strings.Join(columns, ", "))},
		Insert: fmt.Sprintf("INSERT INTO %s(%s, rowid) VALUES (?%s)", d.SQLName(), strings.Join(names, ", "), strings.Repeat(", ?", len(names))),
		Rows: func(yield func([]any) bool) {
			for id := range d.Rows.Len() {
				if len(d.Rows.At(id)) > 0 && !yield(append(d.Values(id), id)) {
					return
				}
			}
		},
		Index: []string{index},
	}
}

// Values returns a row's values as text, which the columns' affinity converts.
func (d *Data) Values(id int) []any {
	var values []any
	var elements []string
	for _, term := range d.Rows.At(id) {
		values = append(values, d.Terms[term].Value)
		elements = append(elements, d.Terms[term].Value)
	}
	if d.Columns == nil {
		return []any{strings.Join(elements, "|")}
	}
	return values
}

// Literal writes a census term's value in SQL.
func (d *Data) Literal(term uint32) string {
	if d.columnType(d.Terms[term].Column) == "TEXT" {
		return QuoteText(d.Terms[term].Value)
	}
	return d.Terms[term].Value
}

// Expressions returns a census query's criteria as SQL.
func (d *Data) Expressions(query Query) []string {
	var expressions []string
	for _, term := range query.Terms {
		expressions = append(expressions, d.Columns[d.Terms[term].Column].Name+" = "+d.Literal(term))
	}
	return expressions
}

// Predicates returns a query's criteria as a list: of expressions for the census, else of objects.
func (d *Data) Predicates(query Query) string {
	if d.Columns != nil {
		return List(d.Expressions(query))
	}
	type object struct {
		Column string `json:"column"`
		Op     string `json:"op"`
		Value  string `json:"value"`
	}
	var objects []object
	for _, term := range query.Terms {
		objects = append(objects, object{"terms", "has", d.Terms[term].Value})
	}
	return List(objects)
}

// List writes predicates as the JSON list that the row-set functions take.
func List[T any](predicates []T) string {
	var list strings.Builder
	encoder := json.NewEncoder(&list)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(predicates); err != nil {
		panic(err) // Strings and numbers always encode.
	}
	return strings.TrimSpace(list.String())
}

// Sum writes the number of expressions that a row meets, in plain SQL.
func Sum(expressions []string) string {
	return "(" + strings.Join(expressions, ") + (") + ")"
}
