package main

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"iter"
	"math"
	"strconv"
	"strings"
)

// A format prints the rows of one statement. Each cell is nil, int64, float64, string or []byte.
type format func(con *console, columns []string, rows iter.Seq[[]any])

var formats = map[string]format{
	"table":       printPages,
	"csv":         csvFormat(func(text string) string { return text }),
	"spreadsheet": csvFormat(defuseFormula),
	"json":        printJSON,
}

// rowsPerPage bounds the rows held in memory to find the widths of a table's columns.
const rowsPerPage = 10_000

func printPages(con *console, columns []string, rows iter.Seq[[]any]) {
	var page [][]any
	for row := range rows {
		if page = append(page, row); len(page) == rowsPerPage {
			printTable(con, columns, page)
			page = page[:0]
		}
	}
	printTable(con, columns, page)
}

// csvFormat writes NULL as nothing and empty text as "", which encoding/csv cannot tell apart.
func csvFormat(prepare func(text string) string) format {
	field := func(cell any) string {
		text, isText := cell.(string)
		if !isText {
			return plainText(cell)
		}
		if text = prepare(text); text == "" || strings.ContainsAny(text, ",;\t\"\r\n") {
			return `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
		}
		return text
	}
	return func(con *console, columns []string, rows iter.Seq[[]any]) {
		con.printf("%s\n", joined(columns, func(_ int, name string) string { return field(name) }))
		for row := range rows {
			con.printf("%s\n", joined(row, func(_ int, cell any) string { return field(cell) }))
		}
	}
}

// defuseFormula keeps a spreadsheet from running text as a formula.
func defuseFormula(text string) string {
	if _, err := strconv.ParseFloat(text, 64); err != nil && strings.IndexAny(text, "=+-@\t\r") == 0 {
		return "'" + text
	}
	return text
}

func printJSON(con *console, columns []string, rows iter.Seq[[]any]) {
	con.printf("[")
	separator := ""
	for row := range rows {
		members := joined(row, func(i int, cell any) string { return jsonText(columns[i]) + ":" + jsonText(cell) })
		con.printf("%s{%s}", separator, members)
		separator = ",\n"
	}
	con.printf("]\n")
}

func jsonText(cell any) string {
	switch cell.(type) {
	case nil:
		return "null"
	case int64, float64:
		return plainText(cell)
	default:
		quoted, _ := json.Marshal(plainText(cell)) // any string can be encoded
		return string(quoted)
	}
}

func joined[T any](items []T, text func(int, T) string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = text(i, item)
	}
	return strings.Join(texts, ",")
}

// plainText writes a cell with no quoting. A real keeps every digit, and stays a real when read back.
func plainText(cell any) string {
	switch cell := cell.(type) {
	case nil:
		return ""
	case []byte:
		return hex.EncodeToString(cell)
	case float64:
		if math.IsInf(cell, 0) {
			return fmt.Sprintf("%.0fe999", math.Copysign(9, cell))
		}
		digits, _ := json.Marshal(cell) // SQLite has no NaN
		if !strings.ContainsAny(string(digits), ".e") {
			return string(digits) + ".0"
		}
		return string(digits)
	default:
		return fmt.Sprint(cell)
	}
}
