package main

import (
	"fmt"

	"github.com/sqlite-quorum/sqlite-quorum/internal/competition"
	"github.com/sqlite-quorum/sqlite-quorum/threshold"
)

// noFigure stands where an entrant did not finish.
const noFigure = figure("-")

func printCells(con *console, result competition.Result) {
	var rows [][]any
	for _, cell := range result.Cells {
		row := []any{int64(cell.N), int64(cell.T), figure(grouped(cell.ResultIDs))}
		ranking := cell.Ranking()
		for place := range 2 {
			if place < len(ranking) {
				row = append(row, ranking[place].Algorithm.String(), figure(duration(ranking[place].Time)))
			} else {
				row = append(row, "", noFigure)
			}
		}
		auto := noFigure
		if took, finished := cell.Time(threshold.Auto); finished {
			auto = figure(duration(took))
		}
		overBest, _ := cell.OverBest(threshold.Auto)
		rows = append(rows, append(row, auto, ratioFigure(overBest)))
	}
	con.printf("%s\n", printable(result.Dataset))
	printTable(con, []string{"N", "T", "rows", "best", "time", "second", "time", "auto", "auto / best"}, rows)
	con.printf("\n")
}

func printStandings(con *console, standings []competition.Standing, cells int) {
	var rows [][]any
	for _, s := range standings {
		rows = append(rows, []any{
			s.Algorithm.String(), ratioFigure(s.Mean), ratioFigure(s.Worst),
			int64(s.Wins), int64(s.Good), int64(s.Fair), int64(s.Terrible), int64(s.Unfinished),
		})
	}
	con.printf("Time over that of the best named algorithm, in %d cells, on one thread; auto used the %s kernel\n", cells, threshold.Kernel())
	printTable(con, []string{"algorithm", "geometric mean", "worst", "≤ 1×", "≤ 1.5×", "≤ 2×", "≥ 10×", "refused or stopped"}, rows)
	con.printf("In every cell, all the entrants that finished gave the same rows.\n")
}

// ratioFigure takes 0 for no ratio.
func ratioFigure(ratio float64) figure {
	switch {
	case ratio == 0:
		return noFigure
	case ratio < 10:
		return figure(fmt.Sprintf("%.2f×", ratio))
	}
	return figure(rounded(ratio) + "×")
}
