package section

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/child"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/report"
)

var ratingSets = []struct {
	name, file string
	flags      []string
	goal       float64
}{
	{"MovieLens", filepath.Join("movielens", "ratings.csv"), nil, 0.29},
	{"Online Retail", "online-retail.csv.gz", []string{"-columns", "customer,product,quantity", "-like", "1"}, 0.25},
}

// recommend runs examples/recommender, so that the figures are those of the SQL in the guide.
func recommend(r *Run) error {
	out := r.out.Table("Ten recommendations; seeds: "+strconv.Itoa(r.trials()), "Recall", "nDCG", "nDCG, worst seed", "nDCG, best seed")
	for _, set := range ratingSets {
		path, err := r.Sources.File(set.file)
		if err != nil {
			return err
		}
		arguments := []string{"run", "-buildvcs=false", "./examples/recommender", "-evaluate", "-seeds", strconv.Itoa(r.trials())}
		command := exec.Command("go", slices.Concat(arguments, set.flags, []string{path})...)
		command.Dir = r.Root
		printed, err := child.Output(command)
		if err != nil {
			return err
		}
		var best float64
		for _, method := range []string{"most popular", "similar users", "similar items"} {
			figures, err := figuresOf(method, printed)
			if err != nil {
				return err
			}
			recall, nDCG, bySeed := figures[0], figures[1], figures[2:]
			cells := each([]float64{recall, nDCG, slices.Min(bySeed), slices.Max(bySeed)}, report.Number)
			out.Add(append([]string{set.name + ", " + method}, cells...)...)
			if method != "most popular" {
				best = max(best, nDCG)
			}
		}
		r.out.Scores("The better recipe's nDCG at 10 on "+set.name, best, set.goal)
	}
	return nil
}

// figuresOf reads a method's line of the example's report: its recall, its nDCG, and then its nDCG for each seed.
func figuresOf(method, printed string) (figures []float64, err error) {
	_, rest, _ := strings.Cut(printed, "\n"+method)
	line, _, _ := strings.Cut(rest, "\n")
	for field := range strings.FieldsSeq(line) {
		figure, err := strconv.ParseFloat(field, 64)
		if err != nil {
			return nil, fmt.Errorf("examples/recommender, %s: %w", method, err)
		}
		figures = append(figures, figure)
	}
	if len(figures) < 3 {
		return nil, fmt.Errorf("examples/recommender gave no figures for %q in: %s", method, printed)
	}
	return figures, nil
}
