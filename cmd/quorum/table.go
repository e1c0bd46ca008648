package main

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/rivo/uniseg"
)

// figure is text that a table aligns as it does a number.
type figure string

// printTable draws rows in a box, with numbers to the right. It draws nothing if there are no rows.
func printTable(con *console, columns []string, rows [][]any) {
	if len(rows) == 0 {
		return
	}
	header := make([]any, len(columns))
	for i, name := range columns {
		header[i] = name
	}
	widths := make([]int, len(columns))
	for _, row := range append([][]any{header}, rows...) {
		for i, cell := range row {
			widths[i] = max(widths[i], uniseg.StringWidth(tableText(cell)))
		}
	}
	parts := make([]string, len(columns))
	rule := func(left, middle, right string) {
		for i, width := range widths {
			parts[i] = strings.Repeat("─", width+2)
		}
		con.printf("%s%s%s\n", left, strings.Join(parts, middle), right)
	}
	line := func(row []any) {
		for i, cell := range row {
			parts[i] = padded(cell, widths[i])
		}
		con.printf("│ %s │\n", strings.Join(parts, " │ "))
	}
	rule("┌", "┬", "┐")
	line(header)
	rule("├", "┼", "┤")
	for _, row := range rows {
		line(row)
	}
	rule("└", "┴", "┘")
}

func padded(cell any, width int) string {
	text := tableText(cell)
	padding := strings.Repeat(" ", width-uniseg.StringWidth(text))
	switch cell.(type) {
	case int64, float64, figure:
		return padding + text
	default:
		return text + padding
	}
}

func tableText(cell any) string {
	switch cell.(type) {
	case nil:
		return "NULL"
	case []byte:
		return "x'" + plainText(cell) + "'"
	default:
		return printable(plainText(cell))
	}
}

// printable escapes what would break a line or steer the terminal.
func printable(text string) string {
	if utf8.ValidString(text) && !strings.ContainsFunc(text, unicode.IsControl) {
		return text
	}
	var safe strings.Builder
	for _, r := range text {
		if unicode.IsControl(r) {
			safe.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		} else {
			safe.WriteRune(r)
		}
	}
	return safe.String()
}
