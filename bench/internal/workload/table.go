package workload

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
)

// A Table is a table held in memory, which answers searches by looking at every row.
type Table struct {
	Name    string
	Keys    Keys
	Columns []*Coded
}

// A Coded is a column that holds codes, which sort as their values do.
type Coded struct {
	Name     string
	Type     string
	Distinct int32 // the codes are below this
	Value    func(code int32) any
	Codes    []int32 // by row
}

// A Condition holds where a column's code is from Low to High.
type Condition struct {
	SQL       string
	Column    int
	Low, High int32
}

// Holds tells whether a code meets the condition.
func (c Condition) Holds(code int32) bool { return uint32(code-c.Low) <= uint32(c.High-c.Low) }

// A Search asks for the rows that meet at least T of the conditions.
type Search struct {
	T          int
	Conditions []Condition
}

// Expressions returns the conditions as SQL.
func (s Search) Expressions() []string {
	var expressions []string
	for _, condition := range s.Conditions {
		expressions = append(expressions, condition.SQL)
	}
	return expressions
}

// List returns the conditions as a list of predicates.
func (s Search) List() string { return List(s.Expressions()) }

// Len returns the number of rows.
func (t *Table) Len() int { return len(t.Columns[0].Codes) }

// Column returns the number of the named column, which must exist.
func (t *Table) Column(name string) int {
	return slices.IndexFunc(t.Columns, func(c *Coded) bool { return c.Name == name })
}

// Compare returns the condition "column op value", where op is =, <, > or >=. Some code must meet it.
func (t *Table) Compare(name, op string, code int32) Condition {
	column := t.Columns[t.Column(name)]
	condition := Condition{fmt.Sprint(name, " ", op, " ", column.literal(code)), t.Column(name), code, code}
	switch op {
	case "<":
		condition.Low, condition.High = 0, code-1
	case ">":
		condition.Low, condition.High = code+1, column.Distinct
	case ">=":
		condition.High = column.Distinct
	}
	return condition
}

// Between returns the condition "column BETWEEN low AND high".
func (t *Table) Between(name string, low, high int32) Condition {
	column := t.Columns[t.Column(name)]
	return Condition{fmt.Sprintf("%s BETWEEN %s AND %s", name, column.literal(low), column.literal(high)), t.Column(name), low, high}
}

// Keeping returns a condition on a column of many values that about this share of the rows meet.
func (t *Table) Keeping(name string, share float64) Condition {
	sorted := slices.Sorted(slices.Values(t.Columns[t.Column(name)].Codes))
	return t.Compare(name, ">=", sorted[int(float64(len(sorted))*(1-share))])
}

// Like returns the search for the rows that share at least atLeast values with a row.
func (t *Table) Like(row, atLeast int) Search {
	search := Search{T: atLeast}
	for _, column := range t.Columns {
		search.Conditions = append(search.Conditions, t.Compare(column.Name, "=", column.Codes[row]))
	}
	return search
}

func (c *Coded) literal(code int32) string {
	switch value := c.Value(code).(type) {
	case string:
		return QuoteText(value)
	case float64:
		return strconv.FormatFloat(value, 'f', -1, 64)
	default:
		return fmt.Sprint(value)
	}
}

// Counts returns how many of the conditions each row meets.
func (t *Table) Counts(s Search) Counts {
	counts := make(Counts, t.Len())
	for _, condition := range s.Conditions {
		addHolding(counts, t.Columns[condition.Column].Codes, condition.Low, condition.High)
	}
	return counts
}

// addHolding has no branch, which random values would mispredict half of the time.
func addHolding(counts Counts, codes []int32, low, high int32) {
	counts = counts[:len(codes)]
	for row, code := range codes {
		outside := uint32((code-low)|(high-code)) >> 31
		counts[row] += uint8(1 - outside)
	}
}

// CountOf returns how many of the conditions one row meets.
func (t *Table) CountOf(s Search, row int) (count uint8) {
	for _, condition := range s.Conditions {
		if condition.Holds(t.Columns[condition.Column].Codes[row]) {
			count++
		}
	}
	return count
}

// Filtered returns the counts, with 0 for each row that fails the filter.
func (t *Table) Filtered(counts Counts, filter Condition) Counts {
	filtered := make(Counts, len(counts))
	for row, code := range t.Columns[filter.Column].Codes {
		if filter.Holds(code) {
			filtered[row] = counts[row]
		}
	}
	return filtered
}

// TopTen returns the digest of the ten best ids and their counts, ties by id.
func (t *Table) TopTen(counts Counts, atLeast int) int64 {
	return counts.digest(counts.Top(atLeast, t.Keys.rank()), t.Keys.Of)
}

// TopTenBy is TopTen with ties broken first by a column.
func (t *Table) TopTenBy(counts Counts, atLeast int, name string) int64 {
	codes := t.Columns[t.Column(name)].Codes
	return counts.digest(counts.Top(atLeast, func(row int) uint64 { return uint64(codes[row]) }), t.Keys.Of)
}

// Facets returns the digest of a column's commonest values, at most limit, and their numbers of rows.
func (t *Table) Facets(counts Counts, atLeast int, name string, limit int) int64 {
	column := t.Columns[t.Column(name)]
	rows := map[int32]int{}
	var codes []int32
	for row, code := range column.Codes {
		if int(counts[row]) < atLeast {
			continue
		}
		if rows[code] == 0 {
			codes = append(codes, code)
		}
		rows[code]++
	}
	slices.SortFunc(codes, func(a, b int32) int { return cmp.Or(rows[b]-rows[a], cmp.Compare(a, b)) })
	var digest Digest
	for _, code := range codes[:min(limit, len(codes))] {
		digest.Add(column.Value(code), rows[code])
	}
	return int64(digest)
}

// Table returns a copy of the census that can be searched and changed.
func (d *Data) Table() *Table {
	table := &Table{Name: d.SQLName(), Keys: Dense}
	for _, column := range d.Columns {
		number := func(term uint32) float64 {
			if column.Type == "TEXT" {
				return 0
			}
			value, _ := strconv.ParseFloat(d.Terms[term].Value, 64) // The column is numeric.
			return value
		}
		terms := slices.SortedFunc(slices.Values(column.Terms), func(a, b uint32) int {
			return cmp.Or(cmp.Compare(number(a), number(b)), cmp.Compare(d.Terms[a].Value, d.Terms[b].Value))
		})
		coded := &Coded{Name: column.Name, Type: column.Type, Distinct: int32(len(terms)), Codes: make([]int32, d.Rows.Len()-1)}
		coded.Value = func(code int32) any {
			switch column.Type {
			case "INTEGER":
				return int64(number(terms[code]))
			case "REAL":
				return number(terms[code])
			}
			return d.Terms[terms[code]].Value
		}
		for code, term := range terms {
			for _, id := range d.Postings.At(int(term)) {
				coded.Codes[id-1] = int32(code)
			}
		}
		table.Columns = append(table.Columns, coded)
	}
	return table
}

// Search returns a census query as a search of the unchanged Table.
func (d *Data) Search(t *Table, query Query) Search {
	search := Search{T: query.T}
	for _, term := range query.Terms {
		column := t.Columns[d.Terms[term].Column]
		holder := d.Postings.At(int(term))[0]
		search.Conditions = append(search.Conditions, t.Compare(column.Name, "=", column.Codes[holder-1]))
	}
	return search
}
