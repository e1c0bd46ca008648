package workload

import (
	"encoding/json"
	"fmt"
	"strings"
)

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

// Create returns the CREATE TABLE statement.
func (d *Data) Create() string {
	columns := d.ColumnNames()
	for i := range columns {
		columns[i] += " " + d.columnType(i)
	}
	return fmt.Sprintf("CREATE TABLE %s(%s)", d.SQLName(), strings.Join(columns, ", "))
}

// CreateIndex returns the statement that makes the bitmap index, named idx.
func (d *Data) CreateIndex() string {
	if d.Columns == nil {
		return "CREATE VIRTUAL TABLE idx USING bitmap_index(items, terms SET('|'))"
	}
	return "CREATE VIRTUAL TABLE idx USING bitmap_index(census)"
}

// CreateBTrees returns the script that makes one B-tree per column.
func (d *Data) CreateBTrees() string {
	var script strings.Builder
	script.WriteString("BEGIN;")
	for i, name := range d.ColumnNames() {
		fmt.Fprintf(&script, "CREATE INDEX btree_%d ON %s(%s);", i, d.SQLName(), name)
	}
	return script.String() + "COMMIT"
}

// Insert returns the statement that takes the values of Row.
func (d *Data) Insert() string {
	names := d.ColumnNames()
	return fmt.Sprintf("INSERT INTO %s(%s, rowid) VALUES (?%s)", d.SQLName(), strings.Join(names, ", "), strings.Repeat(", ?", len(names)))
}

// Update returns the statement that takes the values of Row.
func (d *Data) Update() string {
	return fmt.Sprintf("UPDATE %s SET %s = ? WHERE rowid = ?", d.SQLName(), strings.Join(d.ColumnNames(), " = ?, "))
}

// Row returns a row's values as text, which the columns' affinity converts, and
// then the rowid to store them under. It returns nil for an id that has no terms.
func (d *Data) Row(id int, rowid any) []any {
	var values []any
	var elements []string
	for _, term := range d.Rows.At(id) {
		values = append(values, d.Terms[term].Value)
		elements = append(elements, d.Terms[term].Value)
	}
	switch {
	case values == nil:
		return nil
	case d.Columns == nil:
		return []any{strings.Join(elements, "|"), rowid}
	}
	return append(values, rowid)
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
