package kernel

import (
	"math"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

// survey is what the headers of some terms tell. Each figure of work
// counts a term once for each level that it is added to.
type survey struct {
	first, last uint16
	denseWeight int64
	mass        int64 // the sum of all counts
	bitsets     int
	sparse      int // arrays and lists of runs
	arrayIDs    int
	runs        int
	runIDs      int
}

func surveyOf(terms []term) survey {
	s := survey{first: math.MaxUint16}
	s.add(terms)
	return s
}

// add takes no branch on a chunk's kind, which would be hard to predict.
func (s *survey) add(terms []term) {
	var kinds [4]struct {
		terms, ids int
		weight     int64
	}
	first, last, mass, runs := s.first, s.last, s.mass, s.runs
	for _, t := range terms {
		c, weight, levels := t.chunk, int64(t.weight()), 1
		if weight != 1 {
			levels = t.levels()
		}
		first, last, mass, runs = min(first, c.First), max(last, c.Last), mass+weight*int64(c.Len), runs+levels*c.NumRuns()
		k := &kinds[c.Kind%4]
		k.terms, k.ids, k.weight = k.terms+levels, k.ids+levels*c.Len, k.weight+weight
	}
	s.first, s.last, s.mass, s.runs = first, last, mass, runs
	s.bitsets += kinds[idset.Bitset].terms
	s.denseWeight += kinds[idset.Bitset].weight
	s.sparse += kinds[idset.Array].terms + kinds[idset.Runs].terms
	s.arrayIDs += kinds[idset.Array].ids
	s.runIDs += kinds[idset.Runs].ids
}

func (s *survey) window() simd.Window { return simd.Cover(int(s.first/64), int(s.last/64)) }

func (s *survey) span() float64 { return float64(s.last-s.first) + 1 }

func (s *survey) pieces() int { return s.arrayIDs + s.runs }

func (s *survey) scatterCost() int { return s.sparse*termCost + s.arrayIDs*idCost + s.runs*runCost }

// cost is that of adding the terms over so many words.
func (s *survey) cost(isa simd.ISA, words int) int {
	return s.scatterCost() + min(s.runIDs/64, words)*runCost + passCost(isa, s.bitsets, words)
}

// gatherLimit is the most words for which gathering is quicker than a pass over the window.
func (s *survey) gatherLimit(isa simd.ISA) int {
	planes, words := s.bitsets+min(s.sparse, 3), s.window().Len()
	return min(passCost(isa, planes+passPlanes, words)/(gatherCost*(planes+1)), words/2)
}
