package section

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/child"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/report"
)

// A cell is one pair of N and T on one data set of quorum bench.
type cell struct {
	dataset, n, t string
	overBest      float64
}

func auto(r *Run) error {
	command := r.shared("quorum", func(path string) error { return buildCommand(r.Root, path) })
	if command.err != nil {
		return command.err
	}
	folder := r.temporary()
	arguments := []string{command.path, "bench", "--seed", fmt.Sprint(r.Seed), "--out", folder}
	if r.Quick {
		arguments = append(arguments, "uniform-sparse", "--algorithms", "ssum,mgopt")
	}
	if err := child.RunIn("", arguments...); err != nil {
		return err
	}
	cells, err := readCells(filepath.Join(folder, "results.csv"))
	if err != nil {
		return err
	}
	overBest := func(c cell) float64 { return c.overBest }
	table := r.out.Table("Data set", "Cells", "`auto` ÷ best, geometric mean", "Worst", "Worst cell")
	for _, dataset := range slices.Compact(each(cells, func(c cell) string { return c.dataset })) {
		own := slices.DeleteFunc(slices.Clone(cells), func(c cell) bool { return c.dataset != dataset })
		worst := slices.MaxFunc(own, func(a, b cell) int { return cmp.Compare(a.overBest, b.overBest) })
		table.Add(dataset, report.Count(len(own)), report.Times(ratios(each(own, overBest)).mean()), report.Times(worst.overBest), worst.t+" of "+worst.n)
	}
	r.out.AtMost("`auto`: time against the best named algorithm, worst cell of `quorum bench`", ratios(each(cells, overBest)).most(), 1.25)
	return nil
}

// readCells returns auto's results from the file that quorum bench writes.
func readCells(path string) (cells []cell, err error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	records, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil {
		return nil, err
	}
	for _, record := range records {
		field := map[string]string{}
		for i, name := range records[0] {
			field[name] = record[i]
		}
		if field["algorithm"] != "auto" {
			continue
		}
		c := cell{dataset: field["dataset"], n: field["n"], t: field["t"]}
		if c.overBest, err = strconv.ParseFloat(field["over_best"], 64); err != nil {
			return nil, fmt.Errorf("quorum bench has no ratio for auto on %s, %s of %s", c.dataset, c.t, c.n)
		}
		cells = append(cells, c)
	}
	if cells == nil {
		return nil, errors.New("quorum bench wrote no result for auto")
	}
	return cells, nil
}
