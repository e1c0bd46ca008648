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

// A Table is a data set laid out in SQLite. The census is a table of its 42
// columns; any other data set is one column of terms separated by "|".
type Table struct {
	*Data
	AllText bool // every column is TEXT, as the shell's .import leaves it
}

// Label names the table's files.
func (t Table) Label() string {
	if t.AllText {
		return t.Name + "-text"
	}
	return t.Name
}

// SQLName returns the table's name in SQL.
func (t Table) SQLName() string {
	if t.Columns == nil {
		return "items"
	}
	return "census"
}

// ColumnNames returns the quoted names of the columns.
func (t Table) ColumnNames() []string {
	if t.Columns == nil {
		return []string{"terms"}
	}
	var names []string
	for _, column := range t.Columns {
		names = append(names, QuoteName(column.Name))
	}
	return names
}

func (t Table) columnType(i int) string {
	if t.AllText || t.Columns == nil {
		return "TEXT"
	}
	return t.Columns[i].Type
}

// Create returns the CREATE TABLE statement.
func (t Table) Create() string {
	columns := t.ColumnNames()
	for i := range columns {
		columns[i] += " " + t.columnType(i)
	}
	return fmt.Sprintf("CREATE TABLE %s(%s)", t.SQLName(), strings.Join(columns, ", "))
}

// CreateIndex returns the statement that makes the bitmap index, named idx.
func (t Table) CreateIndex() string {
	if t.Columns == nil {
		return "CREATE VIRTUAL TABLE idx USING bitmap_index(items, terms SET('|'))"
	}
	return "CREATE VIRTUAL TABLE idx USING bitmap_index(census)"
}

// CreateBTrees returns the script that makes one B-tree per column.
func (t Table) CreateBTrees() string {
	var script strings.Builder
	for i, name := range t.ColumnNames() {
		fmt.Fprintf(&script, "CREATE INDEX btree_%d ON %s(%s);", i, t.SQLName(), name)
	}
	return script.String()
}

// Insert returns the statement that takes a rowid and the values of Row.
func (t Table) Insert() string {
	names := t.ColumnNames()
	return fmt.Sprintf("INSERT INTO %s(rowid, %s) VALUES (?%s)", t.SQLName(), strings.Join(names, ", "), strings.Repeat(", ?", len(names)))
}

// Row returns a row's values as text, which the columns' affinity converts.
func (t Table) Row(id int) []any {
	var values []any
	var elements []string
	for _, term := range t.Rows.At(id) {
		values = append(values, t.Terms[term].Value)
		elements = append(elements, t.Terms[term].Value)
	}
	if t.Columns == nil && values != nil {
		return []any{strings.Join(elements, "|")}
	}
	return values
}

// Literal writes a census term's value in SQL.
func (t Table) Literal(term uint32) string {
	if t.columnType(t.Terms[term].Column) == "TEXT" {
		return QuoteText(t.Terms[term].Value)
	}
	return t.Terms[term].Value
}

// Expressions returns a census query's criteria as SQL.
func (t Table) Expressions(query Query) []string {
	var expressions []string
	for _, term := range query.Terms {
		expressions = append(expressions, t.Columns[t.Terms[term].Column].Name+" = "+t.Literal(term))
	}
	return expressions
}

// Objects returns a query's criteria as a list of predicate objects.
func (t Table) Objects(query Query) string {
	type object struct {
		Column string `json:"column"`
		Op     string `json:"op,omitempty"`
		Value  any    `json:"value"`
	}
	var objects []object
	for _, number := range query.Terms {
		switch term := t.Terms[number]; {
		case t.Columns == nil:
			objects = append(objects, object{"terms", "has", term.Value})
		case t.columnType(term.Column) == "TEXT":
			objects = append(objects, object{Column: t.Columns[term.Column].Name, Value: term.Value})
		default:
			objects = append(objects, object{Column: t.Columns[term.Column].Name, Value: json.Number(term.Value)})
		}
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
