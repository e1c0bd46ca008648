package kernel

import "github.com/sqlite-quorum/sqlite-quorum/internal/simd"

// A function of a few bits that changes often is computed from its truth table, at less than two steps for each count.
const (
	maxTableBits  = 6
	minTableEdges = 8
)

// byTable is atEdges for counts of up to maxTableBits bits.
func (a *adder) byTable(dst *simd.Plane, planes []*simd.Plane, edges []int64) int {
	var table uint64
	for _, edge := range edges {
		table ^= ^uint64(0) << edge
	}
	a.steps = a.steps[:0]
	a.expand(table&everyCount(len(planes)), planes)
	return a.fold(dst)
}

func everyCount(bits int) uint64 { return 1<<(1<<bits) - 1 }

// expand adds the steps that take the kept bit from zero to the function. With
// x its top input, that is "the function without x" XOR (x AND "what x changes").
func (a *adder) expand(table uint64, planes []*simd.Plane) {
	if table == 0 {
		return
	}
	if table == everyCount(len(planes)) {
		a.step(simd.OrWith, &simd.Ones)
		return
	}
	top := len(planes) - 1
	x, lower, always := planes[top], planes[:top], everyCount(top)
	without := table & always
	changes := without ^ table>>(1<<top)
	if changes == 0 || changes == always {
		if a.expand(without, lower); changes != 0 {
			a.step(simd.XorWith, x)
		}
		return
	}
	var saved *simd.Plane
	if without == always {
		saved = &simd.Ones
	} else if without != 0 {
		saved = a.saved[top]
		a.expand(without, lower)
		a.step(simd.MoveTo, saved)
	}
	a.expand(changes, lower)
	a.step(simd.AndWith, x)
	a.step(simd.XorWith, saved)
}
