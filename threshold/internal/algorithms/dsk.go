package algorithms

import (
	"math"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
)

// DefaultMu is in the middle of the values that the report found best, which run from 0.014 to 0.58.
const DefaultMu = 0.05

// DSk is Li, Lu and Lu's DivideSkip. It sets aside the L = T / (μ log₂ M + 1) longest inputs, where M is the
// length of the longest. It finds the ids that reach T − L in the others by skipping, as WMgSk does, and
// looks those up in the long ones, as MgOpt does. A greater μ merges more and searches less.
//
// Time O(B″(log(N − L) + L) + B − B″) at worst, where the short inputs hold B″ ids. Memory O(N).
func DSk(mu float64) Func {
	return func(q *Query) (*idset.Set, error) {
		var cursors []cursor
		skipper := skipper{q: q}
		t := q.f.Lowest()
		return q.collectLows(func(group parts, accepted []uint16) ([]uint16, error) {
			group.sortShortestFirst()
			cursors = appendCursors(cursors[:0], group)
			short, long := q.setAside(cursors, longWeight(t, mu, group[len(group)-1].Len))
			skipper.merge(short, t-long.weight, func(low uint16, count int64) {
				if long.accepts(low, count) {
					accepted = append(accepted, low)
				}
			})
			return accepted, nil
		})
	}
}

// longWeight is L. It stays below T, or an id could reach T without being in any merged input.
func longWeight(t int64, mu float64, longest int) int64 {
	return min(int64(float64(t)/(mu*math.Log2(float64(longest))+1)), t-1)
}
