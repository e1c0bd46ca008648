package kernel

import (
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

// prober finds the words that can hold an accepted id, which may miss terms that
// weigh up to some slack. Such an id is in one of the smallest terms that weigh
// more. Their words are the candidates, and each is dropped once too many terms lack it.
type prober struct {
	words  []uint16
	slacks []int64 // what each word may still miss
}

// probe gives up rather than spend more than its budget, or leave more than limit words.
func (w *worker) probe(bySize []term, slack int64, budget, limit int) (words []uint16, ok bool) {
	head, headCost := 0, 0
	for weight := int64(0); weight <= slack; head++ {
		weight += int64(bySize[head].weight())
		if headCost += markCost(bySize[head].chunk); 3*headCost > budget {
			return nil, false
		}
	}
	var marks simd.Summary
	for _, t := range bySize[:head] {
		markWords(w.isa, &marks, t.chunk)
	}
	if w.stop(headCost) || 2*marks.Len()*(head+1)*testCost > budget {
		return nil, false
	}
	p := &w.prober
	p.words, p.slacks = p.words[:0], p.slacks[:0]
	for word := range marks.All() {
		p.words, p.slacks = append(p.words, uint16(word)), append(p.slacks, slack)
	}
	for _, t := range bySize {
		cost := p.drop(w.isa, t)
		if budget -= cost; len(p.words) == 0 || budget < 0 || w.stop(cost) {
			break
		}
	}
	return p.words, len(p.words) <= limit && (budget >= 0 || len(p.words) <= simd.Block)
}

// drop charges a term's weight to the words that it lacks, and returns the cost.
func (p *prober) drop(isa simd.ISA, t term) (cost int) {
	c, weight, n := t.chunk, int64(t.weight()), 0
	words, slacks := p.words, p.slacks[:len(p.words)]
	keep := func(i int, present uint64) {
		slack := slacks[i] - weight&(int64(present)-1)
		words[n], slacks[n] = words[i], slack
		n += int(slack>>63) + 1
	}
	cost = len(words) * testCost
	switch bitset, searches := c.Bitset(), len(words)*searchCost; {
	case bitset != nil:
		for i, word := range words {
			keep(i, min(bitset[word%simd.Words], 1))
		}
	case searches < markCost(c):
		cost += searches
		for i, word := range words {
			keep(i, min(c.Word(int(word)), 1))
		}
	default:
		cost += markCost(c)
		var marks simd.Summary
		markWords(isa, &marks, c)
		for i, word := range words {
			keep(i, marks[word%simd.Words/64]>>(word%64)&1)
		}
	}
	p.words, p.slacks = words[:n], slacks[:n]
	return termCost + cost
}

func markCost(c *idset.Chunk) int {
	if c.Kind == idset.Runs {
		return c.NumRuns() * runCost
	}
	return min(c.Len, idset.MaxArrayLen) * idCost
}

// markWords marks the words in which a chunk has ids.
func markWords(isa simd.ISA, marks *simd.Summary, c *idset.Chunk) {
	if words := c.Bitset(); words != nil {
		var more simd.Summary
		isa.Summarize(&more, words)
		for i := range marks {
			marks[i] |= more[i]
		}
	}
	for _, low := range c.Array() {
		marks.Mark(uint(low / 64))
	}
	for _, r := range c.Runs() {
		marks.MarkRange(uint(r.First/64), uint(r.Last/64))
	}
}
