package kernel

import (
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

// probe finds the words that can hold an accepted id, which may miss terms that
// weigh up to slack. Such an id is in one of the smallest terms that weigh
// more. Each of their words is looked up in the terms, smallest first, until
// too many lack it. probe gives up rather than spend more than its budget.
func (w *worker) probe(bySize []term, slack int64, budget int) (words []uint16, ok bool) {
	head, headCost := 0, 0
	for weight := int64(0); weight <= slack; head++ {
		weight += int64(bySize[head].weight())
		if headCost += markCost(bySize[head].chunk); headCost*(head+2) > budget {
			return nil, false
		}
	}
	var marks simd.Summary
	for _, t := range bySize[:head] {
		w.markWords(&marks, t.chunk)
	}
	if marks.Len()*(head+1)*searchCost > 3*budget {
		return nil, false
	}
	words = w.candidates[:0]
	for word := range marks.All() {
		cost, possible := lookUp(bySize, uint16(word), slack)
		if budget -= cost; budget < 0 || w.stop(cost) {
			return nil, false
		}
		if possible {
			words = append(words, uint16(word))
		}
	}
	w.candidates = words
	return words, true
}

func markCost(c *idset.Chunk) int {
	if c.Kind == idset.Runs {
		return c.NumRuns()*runCost + c.Len/32
	}
	return min(c.Len, 2*idset.MaxArrayLen) * idCost
}

func (w *worker) markWords(marks *simd.Summary, c *idset.Chunk) {
	if words := c.Bitset(); words != nil {
		var more simd.Summary
		w.isa.Summarize(&more, words)
		for i := range marks {
			marks[i] |= more[i]
		}
	}
	markEnds(marks, c)
	for _, r := range c.Runs() {
		for word := r.First/64 + 1; word < r.Last/64; word++ {
			marks.Mark(uint(word))
		}
	}
}

// lookUp reports whether the terms that lack a word weigh no more than slack.
func lookUp(terms []term, word uint16, slack int64) (cost int, possible bool) {
	for _, t := range terms {
		if c := t.chunk; c.First/64 <= word && word <= c.Last/64 {
			if cost += searchCost; c.Word(int(word)) != 0 {
				continue
			}
		}
		if cost, slack = cost+gatherCost, slack-int64(t.weight()); slack < 0 {
			return cost, false
		}
	}
	return 2 * cost, true // a word that is left will be read again
}
