package algorithms_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/threshold"
)

func TestAlgorithmsSayWhyTheyRefuse(t *testing.T) {
	one, full := threshold.NewSet(1), idset.Range(0, idset.ChunkSize-1)
	for _, test := range []struct {
		algorithm threshold.Algorithm
		input     *threshold.Set
		n, t      int
		reason    string
	}{
		{threshold.SoPCkt, one, 64, 32, "each way to choose 32 of 64 inputs"},
		{threshold.SrtCkt, one, 4097, 2, "at most 4096 inputs"},
		{threshold.TreeAdd, one, 200_000, 2, "limit of 1048576 gates"},
		{threshold.SSum, one, 1 << 20, 2, "limit of 1048576 gates"},
		{threshold.Looped, one, 70_000, 70_000, "a bitmap for each count up to 70000"},
		{threshold.Looped, one, 100_000, 50_000, "5000000000 bitmap operations"},
		{threshold.WSort, full, 513, 2, "unpacks its inputs into lists"},
		{threshold.WHeap, full, 513, 2, "unpacks its inputs into lists"},
		{threshold.WMgSk, full, 513, 2, "unpacks its inputs into lists"},
	} {
		q := threshold.Query{Inputs: slices.Repeat([]*threshold.Set{test.input}, test.n), Algorithm: test.algorithm}
		_, err := q.Select(threshold.AtLeast(int64(test.t)))
		text := fmt.Sprint(err)
		if !errors.Is(err, threshold.ErrTooLarge) || !strings.HasPrefix(text, test.algorithm.String()) || !strings.Contains(text, test.reason) {
			t.Errorf("%v, %d of %d: got %v, want %q", test.algorithm, test.t, test.n, err, test.reason)
		}
	}
}

func TestAlgorithmsStopWhenInterrupted(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	q := threshold.Query{}
	for range 12 {
		q.Inputs = append(q.Inputs, idset.FromSorted(alternatingRuns(rng, 0, 1<<23, 200, 1)))
	}
	stop := errors.New("stop")
	for _, q.Algorithm = range reportAlgorithms() {
		calls := 0
		q.Interrupt = func() error {
			calls++
			return stop
		}
		if got, err := q.Select(threshold.AtLeast(3)); got != nil || !errors.Is(err, stop) || calls != 1 {
			t.Errorf("%v: %d ids and error %v after %d calls", q.Algorithm, got.Len(), err, calls)
		}
	}
}
