// Package report holds what a section measured and writes it as Markdown.
package report

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/measure"
)

// A Report is the outcome of one section. NaN stands for a figure whose measurement failed,
// and misses its target.
type Report struct {
	Section string
	targets []string
	tables  []*Table
	notes   []string
	failure error
}

// Fail records what went wrong, unless it is nil or known.
func (r *Report) Fail(err error) {
	if err != nil && (r.failure == nil || !strings.Contains(r.failure.Error(), err.Error())) {
		r.failure = errors.Join(r.failure, err)
	}
}

// Err returns all that went wrong.
func (r *Report) Err() error { return r.failure }

// Abort records why the section ended early. That is a missed target, standing for those that it did not reach.
func (r *Report) Abort(err error) {
	r.Fail(err)
	r.targets = append(r.targets, line("The section runs to its end", failed, "", missed, sectionCell(r.Section)))
}

// AtLeast records a ratio that should reach goal.
func (r *Report) AtLeast(what string, ratio, goal float64) {
	r.target(what, ratio, goal, "≥", "×", ratio >= goal)
}

// AtMost records a ratio that should not pass goal.
func (r *Report) AtMost(what string, ratio, goal float64) {
	r.target(what, ratio, goal, "≤", "×", ratio <= goal)
}

// Scores records a score that should reach goal.
func (r *Report) Scores(what string, score, goal float64) {
	r.target(what, score, goal, "≥", "", score >= goal)
}

// Under records a number of bytes that should stay below goal.
func (r *Report) Under(what string, bytes, goal float64) {
	r.target(what, bytes/mebibyte, goal/mebibyte, "<", " MiB", bytes < goal)
}

func (r *Report) target(what string, figure, goal float64, relation, unit string, met bool) {
	verdict := missed
	if met {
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

// Note adds a sentence below the tables.
func (r *Report) Note(sentence string) { r.notes = append(r.notes, sentence+"\n") }

// Details returns the section's tables and notes.
func (r *Report) Details() string {
	var tables []string
	for _, table := range r.tables {
		if len(table.rows) == 0 {
			continue
		}
		rule := "|---|" + strings.Repeat("--:|", len(table.header)-1) + "\n"
		tables = append(tables, line(table.header...)+rule+strings.Join(table.rows, ""))
	}
	return strings.Join(append(tables, r.notes...), "\n")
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
	mebibyte = 1 << 20
	failed   = "failed"
	missed   = "**missed**"
)

// Number writes a figure to three significant digits.
func Number(figure float64) string {
	if math.IsNaN(figure) {
		return failed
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
		return failed
	}
	return Number(figure) + unit
}

// Times writes a ratio.
func Times(ratio float64) string { return withUnit(ratio, "×") }

// Size writes a number of bytes.
func Size(bytes float64) string { return withUnit(bytes/mebibyte, " MiB") }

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
