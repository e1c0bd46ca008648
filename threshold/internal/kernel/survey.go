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
	for _, t := range terms {
		s.add(t)
	}
	return s
}

func (s *survey) add(t term) {
	c, levels := t.chunk, 1
	if t.weight() != 1 {
		levels = t.levels()
	}
	s.first, s.last = min(s.first, c.First), max(s.last, c.Last)
	s.mass += int64(t.weight()) * int64(c.Len)
	switch c.Kind {
	case idset.Bitset:
		s.bitsets, s.denseWeight = s.bitsets+levels, s.denseWeight+int64(t.weight())
	case idset.Array:
		s.sparse, s.arrayIDs = s.sparse+levels, s.arrayIDs+levels*c.Len
	default:
		s.sparse, s.runs, s.runIDs = s.sparse+levels, s.runs+levels*len(c.Runs()), s.runIDs+levels*c.Len
	}
}

func (s *survey) window() simd.Window { return simd.Cover(int(s.first/64), int(s.last/64)) }

func (s *survey) pieces() int { return s.arrayIDs + s.runs }

func (s *survey) scatterCost() int { return s.sparse*termCost + s.arrayIDs*idCost + s.runs*runCost }

// cost is that of adding the terms over so many words.
func (s *survey) cost(isa simd.ISA, words int) int {
	return s.scatterCost() + passCost(isa, s.bitsets, words)
}
