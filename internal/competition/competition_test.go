package competition

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/threshold"
)

func TestGridsAreTheReports(t *testing.T) {
	// The report's list leaves out 25 of 32, which its rule gives.
	for n, want := range map[int]string{
		4: "[3]", 8: "[3 4 6 7]", 16: "[3 4 5 6 9 12 13 14 15]", 32: "[3 4 6 9 13 15 19 21 25 28 30 31]",
	} {
		if got := fmt.Sprint(Grids["small"].thresholds(n)); got != want {
			t.Errorf("N = %d has the thresholds %s, want %s", n, got, want)
		}
	}
	for name, want := range map[string]int{"quick": 64, "small": 32, "medium": 128, "large": 512} {
		if got := slices.Max(Grids[name].Sizes()); got != want {
			t.Errorf("%s goes up to N = %d, want %d", name, got, want)
		}
	}
}

// staircase has the id k in k of its inputs, so that T of N has N − T + 1 ids.
var staircase = Dataset{"staircase", idset.Range(0, 64), func(_ *rand.Rand, n, _ int) []*idset.Set {
	inputs := make([]*idset.Set, n)
	for i := range inputs {
		inputs[i] = idset.Range(int64(i+1), int64(n))
	}
	return inputs
}}

func rules(entrants ...threshold.Algorithm) *Competition {
	return &Competition{Grid: Grids["small"], Entrants: entrants, Queries: 2, Repeat: time.Nanosecond, Limit: time.Hour}
}

func TestEveryEntrantRunsInEveryCell(t *testing.T) {
	c, done := rules(threshold.Algorithms()...), 0
	result, err := c.Run(t.Context(), staircase, func() { done++ })
	if err != nil || done != c.Grid.Cells() || len(result.Cells) != done {
		t.Fatalf("%d cells and %d calls, error %v", len(result.Cells), done, err)
	}
	refusals := 0
	for _, cell := range result.Cells {
		if cell.ResultIDs != int64(cell.N-cell.T+1) || cell.InputIDs != int64(cell.N*(cell.N+1)/2) || len(cell.Entries) != len(c.Entrants) {
			t.Errorf("wrong cell: %+v", cell)
		}
		for _, e := range cell.Entries {
			if e.Outcome == Refused && e.Algorithm == threshold.SoPCkt {
				refusals++
			} else if e.Outcome != Finished || e.Time <= 0 {
				t.Errorf("%d of %d: %+v", cell.T, cell.N, e)
			}
		}
	}
	if refusals == 0 {
		t.Error("sopckt refused nothing")
	}
}

func TestNegateComplementsTheInputs(t *testing.T) {
	c := rules(threshold.Auto)
	c.Negate = true
	result, err := c.Run(t.Context(), staircase, func() {})
	if err != nil {
		t.Fatal(err)
	}
	// Of 65 ids, 2, 3 and 4 are missing from fewer than 3 of the 4 inputs.
	if got := result.Cells[0].ResultIDs; got != 62 || result.Dataset != "staircase, negated" {
		t.Errorf("%s: 3 of 4 has %d ids", result.Dataset, got)
	}
}

func TestSlowEntrantIsStopped(t *testing.T) {
	c := rules(threshold.WHeap)
	c.Limit = -time.Hour
	cell, err := c.hold(t.Context(), [][]*idset.Set{Synthetic()[0].draw(rand.New(rand.NewPCG(1, 1)), 16, 0)}, 3)
	if err != nil || cell.Entries[0].Outcome != Stopped || len(cell.Ranking()) != 0 {
		t.Errorf("%+v, error %v", cell, err)
	}
}

func TestInputsPastTheMemoryLimitAreRefused(t *testing.T) {
	// Copies share their containers, so they count for far more memory than they take.
	large := Synthetic()[1].draw(rand.New(rand.NewPCG(1, 1)), 1, 0)[0]
	copies := Dataset{Name: "copies", draw: func(_ *rand.Rand, n, _ int) []*idset.Set {
		return exactly(n, []*idset.Set{idset.FromChunks(large.Chunks())})
	}}
	c := rules(threshold.Auto)
	c.Queries = maxInputBytes/large.MemoryBytes() + 1
	if _, err := c.Run(t.Context(), copies, func() {}); !strings.Contains(fmt.Sprint(err), "copies: the inputs for N = 4 pass the limit of 2048 MiB") {
		t.Errorf("got %v", err)
	}
}

func TestCancellingEndsTheRun(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	if result, err := rules(threshold.SSum).Run(ctx, staircase, cancel); !errors.Is(err, context.Canceled) || len(result.Cells) != 1 {
		t.Errorf("%d cells, error %v", len(result.Cells), err)
	}
}

func TestRefereeNamesADisagreement(t *testing.T) {
	var r referee
	answers := func(last ...int64) []*idset.Set { return []*idset.Set{nil, idset.FromSorted(last)} }
	if err := errors.Join(r.check(threshold.Auto, answers(1, 2)), r.check(threshold.DSk, answers(1, 2))); err != nil {
		t.Fatal(err)
	}
	if err := r.check(threshold.SSum, answers(1, 3)); fmt.Sprint(err) != "auto and ssum disagree on 2 ids, the first of them 2" {
		t.Errorf("got %v", err)
	}
}

func twoCells() []Result {
	return []Result{{"=a,b", []Cell{
		{4, 3, 40, 1, []Entry{{threshold.Auto, Finished, 50, 3}, {threshold.DSk, Finished, 1200, 3}, {threshold.SSum, Finished, 100, 5}}},
		{8, 3, 80, 2, []Entry{{threshold.Auto, Finished, 200, 3}, {threshold.DSk, Finished, 100, 3}, {threshold.SSum, Stopped, 0, 0}}},
	}}}
}

func TestStandings(t *testing.T) {
	got := Standings([]threshold.Algorithm{threshold.WHeap, threshold.DSk, threshold.Auto, threshold.SSum}, twoCells())
	for i := range got {
		got[i].Mean = math.Round(100*got[i].Mean) / 100
	}
	want := []Standing{
		{Algorithm: threshold.Auto, Wins: 1, Good: 1, Fair: 2, Mean: 1, Worst: 2},
		{Algorithm: threshold.SSum, Wins: 1, Good: 1, Fair: 1, Unfinished: 1, Mean: 1, Worst: 1},
		{Algorithm: threshold.DSk, Wins: 1, Good: 1, Fair: 1, Terrible: 1, Mean: 3.46, Worst: 12},
		{Algorithm: threshold.WHeap, Unfinished: 2},
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %+v", got)
	}
}

func TestCSV(t *testing.T) {
	const want = `dataset,n,t,input_ids,result_ids,algorithm,outcome,runs,nanoseconds,over_best
"'=a,b",4,3,40,1,auto,finished,3,50,0.500
"'=a,b",4,3,40,1,dsk,finished,3,1200,12.000
"'=a,b",4,3,40,1,ssum,finished,5,100,1.000
"'=a,b",8,3,80,2,auto,finished,3,200,2.000
"'=a,b",8,3,80,2,dsk,finished,3,100,1.000
"'=a,b",8,3,80,2,ssum,stopped,0,,
`
	var got strings.Builder
	if err := WriteCSV(&got, twoCells()); err != nil || got.String() != want {
		t.Errorf("error %v and\n%s", err, &got)
	}
}
