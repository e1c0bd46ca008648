package measure

import (
	"errors"
	"math"
	"slices"
	"testing"
)

// playing returns a pass that gives the times in turn, notes its name each time, and then fails.
func playing(order *string, name string, times ...Seconds) Pass {
	return func() (Seconds, error) {
		*order += name
		if len(times) == 0 {
			return 0, errors.New(name + " ran out")
		}
		took := times[0]
		times = times[1:]
		return took, nil
	}
}

func TestRivalsTakeTurnsAndTheWarmUpDoesNotCount(t *testing.T) {
	var order string
	got, err := ByTurns(Effort{WarmUps: 1, Rounds: 3}, playing(&order, "a", 100, 9, 1, 3), playing(&order, "b", 0, 5, 6, 7))
	if err != nil || !slices.Equal(got, []Seconds{3, 6}) || order != "abababab" {
		t.Errorf("got %v in the order %s, %v", got, order, err)
	}
}

func TestARivalThatFailsHasNoTimeAndTheOthersGoOn(t *testing.T) {
	var order string
	got, err := ByTurns(Effort{Rounds: 3}, playing(&order, "a", 1), playing(&order, "b", 5, 6, 7))
	if err == nil || err.Error() != "a ran out" || !math.IsNaN(float64(got[0])) || got[1] != 6 || order != "ababb" {
		t.Errorf("got %v in the order %s, %v", got, order, err)
	}
}

func TestGeometricMean(t *testing.T) {
	if got := GeometricMean([]float64{2, 50}); math.Abs(got-10) > 1e-9 {
		t.Errorf("got %v, want 10", got)
	}
}
