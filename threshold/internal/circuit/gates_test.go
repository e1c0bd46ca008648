package circuit

import (
	"slices"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/poll"
	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/symmetric"
)

func unweighted(n int) []int { return slices.Repeat([]int{1}, n) }

func compileThreshold(t *testing.T, design Design, at, n int) *Program {
	t.Helper()
	f := symmetric.AtLeast(int64(at), int64(n))
	program, err := Compile(design, unweighted(n), &f, new(poll.Poller))
	if err != nil {
		t.Fatal(err)
	}
	return program
}

// liveGates counts the gates that reach an output.
func (g *graph) liveGates(outputs ...wire) (gates int) {
	for _, readers := range g.readers(outputs...)[g.firstGate():] {
		gates += min(int(readers), 1)
	}
	return gates
}

func TestAddersHaveTheReportsGates(t *testing.T) {
	for _, want := range []struct{ n, tree, sideways int }{{2, 2, 2}, {4, 11, 9}, {8, 34, 26}, {16, 85, 63}, {32, 192, 140}} {
		g := &graph{inputs: want.n, poller: new(poll.Poller)}
		tree, sideways := g.liveGates(g.treeSum(unweighted(want.n))...), g.liveGates(g.sidewaysSum(unweighted(want.n))...)
		if tree != want.tree || sideways != want.sideways {
			t.Errorf("N = %d: the tree has %d gates and the sideways sum %d, want %d and %d", want.n, tree, sideways, want.tree, want.sideways)
		}
	}
}

func TestWholeCircuitsMatchOrBeatTheReport(t *testing.T) {
	for _, row := range []struct {
		n, t   int
		report [3]int // by Design
	}{
		{43, 30, [3]int{272, 192, 480}},
		{85, 12, [3]int{562, 398, 1216}},
		{120, 105, [3]int{806, 580, 1907}},
		{323, 14, [3]int{2226, 1586, 7518}},
		{329, 138, [3]int{2272, 1620, 9052}},
		{330, 324, [3]int{2275, 1623, 7549}},
		{786, 481, [3]int{5467, 3905, 28945}},
		{786, 776, [3]int{5461, 3899, 24233}},
	} {
		for design, report := range row.report {
			gates := compileThreshold(t, Design(design), row.t, row.n).Gates()
			t.Logf("design %d, %d of %d: %d gates, the report %d", design, row.t, row.n, gates, report)
			if gates > report {
				t.Errorf("design %d, %d of %d: %d gates, but the report has %d", design, row.t, row.n, gates, report)
			}
		}
	}
}

func TestSmallCircuitsMatchOrBeatTheReport(t *testing.T) {
	for _, row := range []struct{ n, t, sideways, sorter int }{
		{4, 1, 11, 3}, {4, 2, 9, 7}, {4, 3, 11, 7}, {5, 1, 14, 12}, {5, 2, 12, 12}, {5, 3, 14, 12}, {5, 4, 11, 12},
	} {
		sideways, sorter := compileThreshold(t, SidewaysSum, row.t, row.n).Gates(), compileThreshold(t, Sorter, row.t, row.n).Gates()
		if sideways > row.sideways || sorter > row.sorter {
			t.Errorf("%+v: the sideways sum has %d gates and the sorter %d", row, sideways, sorter)
		}
	}
}

func TestSumOfProductsHasATermForEachChoice(t *testing.T) {
	for _, row := range []struct{ n, t, choices int }{{4, 1, 4}, {4, 2, 6}, {5, 5, 1}, {10, 4, 210}, {17, 9, 24310}} {
		if got, want := compileThreshold(t, SumOfProducts, row.t, row.n).Gates(), row.choices*row.t-1; got != want {
			t.Errorf("%d of %d: %d gates, want %d", row.t, row.n, got, want)
		}
	}
}

func TestComparatorHasAGateForEachBitAtMost(t *testing.T) {
	const width = 10
	for at := int64(1); at < 1<<width; at++ {
		g := &graph{inputs: width, poller: new(poll.Poller)}
		f := symmetric.AtLeast(at, 1<<width-1)
		if gates := g.liveGates(g.compare(g.replicated(unweighted(width)), &f)); gates >= width {
			t.Errorf("comparing %d bits with %d takes %d gates", width, at, gates)
		}
	}
}
