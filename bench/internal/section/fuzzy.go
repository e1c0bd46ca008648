package section

import (
	"fmt"
	"math"
	"os"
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
	out := r.out.Table("Among "+report.Count(len(list.Words))+" words, each asked once", "`fuzzy`", "vellum", "`fuzzy` ÷ vellum", "`fuzzy`, a new process's first 20")
	effort := measure.Effort{WarmUps: 1, Rounds: 9}
	perPass := 100
	if r.Quick {
		effort, perPass = measure.Effort{Rounds: 1}, 5
	}
	perCase := (effort.WarmUps + effort.Rounds) * perPass
	random := workload.Random(r.Seed, "fuzzy")
	var unasked [][]string
	for _, length := range wordLengths {
		words := list.Shuffled(length.shortest, length.longest, random)
		needed := perPass + automaton.MostEdits*perCase
		if len(words) < needed {
			return fmt.Errorf("%s has fewer than %d words of %s", r.Sources.WordList, needed, length.name)
		}
		// Other words than those timed warm the process.
		warmUp, err := fuzzyQueries(list, dictionary, words[:perPass], automaton.MostEdits)
		if err != nil {
			return err
		}
		r.once(db, warmUp...)
		unasked = append(unasked, words[perPass:])
	}
	var slowdowns ratios
	for i, edited := range []string{"1 edit", "2 edits"} {
		edits := i + 1
		for j, length := range wordLengths {
			words := unasked[j][i*perCase:][:perCase]
			queries, err := fuzzyQueries(list, dictionary, words, edits)
			if err != nil {
				return err
			}
			times := r.turns(effort, db.Advancing(queries, perPass), byAutomaton(dictionary, words, edits, perPass))
			slowdown := ratio(times[0], times[1])
			first := r.inNewProcess(r.indexed(list.Schema()), queries[:min(len(queries), workload.Queries)])
			out.Add(append(row(edited+", "+length.name, times...), report.Times(slowdown), report.Time(first))...)
			slowdowns = append(slowdowns, slowdown)
		}
	}
	r.out.AtMost("`fuzzy`: time against vellum, worst of the six cases", slowdowns.most(), 2)
	return nil
}

// inNewProcess returns the mean time of the first queries of a process.
func (r *Run) inNewProcess(file made, queries []program.Query) measure.Seconds {
	defer r.scope()()
	return measure.Mean(r.once(r.open("new", file, oneThread), queries...))
}

// fuzzyQueries takes the right answers from vellum. Measuring every word of the list is slow, so that checks only the first few.
func fuzzyQueries(list *workload.WordList, dictionary *automaton.Dictionary, words []string, edits int) ([]program.Query, error) {
	queries := make([]program.Query, len(words))
	for i, word := range words {
		ids, err := dictionary.Within(word, edits)
		if err != nil {
			return nil, fmt.Errorf("vellum: %w", err)
		}
		var digest workload.Digest
		for _, id := range slices.Sorted(slices.Values(ids)) {
			digest.Add(id)
		}
		if i < workload.Queries && int64(digest) != list.Within([]rune(word), edits) {
			return nil, fmt.Errorf("vellum: wrong answer for %q within %d", word, edits)
		}
		queries[i] = program.SQL("SELECT id FROM fuzzy('word', ?, ?) ORDER BY id", word, edits).Wanting(int64(digest))
	}
	return queries, nil
}

// timeHere times work in this process by the clock that the programs use.
func timeHere(work func() error) (measure.Seconds, error) {
	if os.Getenv(program.CPUTimeVariable) != "" {
		return measure.OnThread(work)
	}
	return measure.Of(work)
}

// byAutomaton returns the pass that searches for the next n words.
func byAutomaton(dictionary *automaton.Dictionary, words []string, edits, n int) measure.Pass {
	return func() (measure.Seconds, error) {
		next := words[:n]
		words = words[n:]
		took, err := timeHere(func() error {
			for _, word := range next {
				if _, err := dictionary.Within(word, edits); err != nil {
					return fmt.Errorf("vellum: %w", err)
				}
			}
			return nil
		})
		return took / measure.Seconds(n), err
	}
}
