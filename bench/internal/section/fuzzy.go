package section

import (
	"fmt"
	"math"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/automaton"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/measure"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/program"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/report"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
)

var wordLengths = []struct {
	name              string
	shortest, longest int
}{{"3 or 4 letters", 3, 4}, {"5 to 7 letters", 5, 7}, {"8 letters or more", 8, math.MaxInt}}

func fuzzy(r *Run) error {
	list, err := r.Sources.Words()
	if err != nil {
		return err
	}
	dictionary, err := automaton.New(list.Folded)
	if err != nil {
		return err
	}
	db := r.open("fuzzy", r.indexed(list.Schema()), oneThread)
	out := r.out.Table("Among "+report.Count(len(list.Words))+" words", "`fuzzy`", "vellum", "`fuzzy` ÷ vellum")
	random := workload.Random(r.Seed, "fuzzy")
	var slowdowns ratios
	for i, edited := range []string{"1 edit", "2 edits"} {
		edits := i + 1
		for _, length := range wordLengths {
			candidates := slices.DeleteFunc(slices.Clone(list.Folded), func(word []rune) bool {
				return len(word) < length.shortest || len(word) > length.longest
			})
			if len(candidates) == 0 {
				return fmt.Errorf("%s has no word of %s", r.Sources.WordList, length.name)
			}
			var words []string
			var queries []program.Query
			for range 2 * workload.Queries {
				word := candidates[random.IntN(len(candidates))]
				words = append(words, string(word))
				queries = append(queries, program.SQL("SELECT id FROM fuzzy('word', ?, ?) ORDER BY id", string(word), edits).Wanting(list.Within(word, edits)))
			}
			times := r.warm(db.Repeating(queries), byAutomaton(dictionary, words, edits, queries))
			slowdown := ratio(times[0], times[1])
			out.Add(append(row(edited+", "+length.name, times...), report.Times(slowdown))...)
			slowdowns = append(slowdowns, slowdown)
		}
	}
	r.out.AtMost("`fuzzy`: time against vellum, worst of the six cases", slowdowns.most(), 2)
	return nil
}

// byAutomaton returns the pass that searches for the words. Sorting the ids is not timed.
func byAutomaton(dictionary *automaton.Dictionary, words []string, edits int, queries []program.Query) measure.Pass {
	return func() (measure.Seconds, error) {
		var times []measure.Seconds
		for i, word := range words {
			var ids []int
			took, err := measure.Of(func() (err error) {
				ids, err = dictionary.Within(word, edits)
				return err
			})
			if err != nil {
				return 0, fmt.Errorf("vellum: %w", err)
			}
			var digest workload.Digest
			for _, id := range slices.Sorted(slices.Values(ids)) {
				digest.Add(id)
			}
			if int64(digest) != queries[i].Want {
				return 0, fmt.Errorf("vellum: wrong answer for %q within %d", word, edits)
			}
			times = append(times, took)
		}
		return measure.Mean(times), nil
	}
}
