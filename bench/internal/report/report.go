// Package report holds what a section measured and writes it as Markdown.
package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/measure"
)

// A Report is the outcome of one section. NaN stands for a figure that was not measured.
type Report struct {
	Section string
	targets []string
	tables  []*Table
}

// AtLeast records a ratio that should reach goal.
func (r *Report) AtLeast(what string, ratio, goal float64) {
	r.target(what, ratio, goal, "≥", "×", ratio >= goal)
}

// AtMost records a ratio that should not pass goal.
func (r *Report) AtMost(what string, ratio, goal float64) {
	r.target(what, ratio, goal, "≤", "×", ratio <= goal)
}

// Under records a number of bytes that should stay below goal.
func (r *Report) Under(what string, bytes, goal int64) {
	r.target(what, float64(bytes)/mebibyte, float64(goal)/mebibyte, "<", " MiB", bytes < goal)
}

func (r *Report) target(what string, figure, goal float64, relation, unit string, met bool) {
	verdict := "**missed**"
	if math.IsNaN(figure) {
		verdict = "not measured"
	} else if met {
		verdict = "met"
	}
	wanted := relation + " " + grouped(strconv.FormatFloat(goal, 'f', -1, 64)) + unit
	r.targets = append(r.targets, line(what, withUnit(figure, unit), wanted, verdict, sectionCell(r.Section)))
}

func sectionCell(name string) string { return "`" + name + "`" }

// Table starts a table of details.
func (r *Report) Table(header ...string) *Table {
	table := &Table{header: header}
	r.tables = append(r.tables, table)
	return table
}

// Details returns the section's tables.
func (r *Report) Details() string {
	var tables []string
	for _, table := range r.tables {
		rule := "|---|" + strings.Repeat("--:|", len(table.header)-1) + "\n"
		tables = append(tables, line(table.header...)+rule+strings.Join(table.rows, ""))
	}
	return strings.Join(tables, "\n")
}

const summaryHeader = "| What | Measured | Target | | Section |\n|---|--:|--:|---|---|\n"

// Summary returns the table of targets.
func Summary(reports []*Report) string {
	summary := summaryHeader
	for _, report := range reports {
		summary += strings.Join(report.targets, "")
	}
	return summary
}

// A Table has a column of labels, then columns of figures.
type Table struct {
	header []string
	rows   []string
}

// Add adds a row.
func (t *Table) Add(cells ...string) { t.rows = append(t.rows, line(cells...)) }

func line(cells ...string) string {
	cells = slices.Clone(cells)
	for i, cell := range cells {
		cells[i] = strings.ReplaceAll(cell, "|", `\|`)
	}
	return "| " + strings.Join(cells, " | ") + " |\n"
}

const (
	mebibyte   = 1 << 20
	unmeasured = "–"
)

// Number writes a figure to three significant digits.
func Number(figure float64) string {
	if math.IsNaN(figure) {
		return unmeasured
	}
	if figure == 0 || math.IsInf(figure, 0) {
		return fmt.Sprint(figure)
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(figure, 'e', 2, 64), 64)
	decimals := max(0, 2-int(math.Floor(math.Log10(math.Abs(rounded))+1e-9)))
	return grouped(strconv.FormatFloat(rounded, 'f', decimals, 64))
}

// Count writes a whole number in full.
func Count[T int | int64](n T) string { return grouped(strconv.FormatInt(int64(n), 10)) }

func grouped(digits string) string {
	whole, _, _ := strings.Cut(digits, ".")
	for i := len(whole) - 3; i > 0 && digits[i-1] != '-'; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

func withUnit(figure float64, unit string) string {
	if math.IsNaN(figure) {
		return unmeasured
	}
	return Number(figure) + unit
}

// Times writes a ratio.
func Times(ratio float64) string { return withUnit(ratio, "×") }

// Size writes a number of bytes.
func Size(bytes int64) string { return withUnit(float64(bytes)/mebibyte, " MiB") }

// Time writes a time in the unit that suits it.
func Time(t measure.Seconds) string {
	switch {
	case t < 1e-6:
		return withUnit(float64(t)*1e9, " ns")
	case t < 1e-3:
		return withUnit(float64(t)*1e6, " µs")
	case t < 1:
		return withUnit(float64(t)*1e3, " ms")
	}
	return withUnit(float64(t), " s")
}
