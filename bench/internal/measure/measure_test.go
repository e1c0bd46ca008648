package measure

import (
	"math"
	"strings"
	"testing"
)

func TestAWrongAnswerInAnyPassFails(t *testing.T) {
	passes := 0
	drifting := Pass(func(answers []int64) (Seconds, error) {
		passes++
		answers[0], answers[1] = 7, int64(passes/3)
		return 1, nil
	})
	_, err := drifting.Time("drifting", []int64{7, 0}, Effort{Passes: 3})
	if err == nil || !strings.Contains(err.Error(), "drifting: wrong answer to query 2: got 1, want 0") {
		t.Errorf("got %v", err)
	}
}

func TestAMissingAnswerIsNotZero(t *testing.T) {
	silent := Pass(func([]int64) (Seconds, error) { return 1, nil })
	if _, err := silent.Check([]int64{0}); err == nil || !strings.Contains(err.Error(), "wrong answer") {
		t.Errorf("got %v", err)
	}
}

func TestTimeIsTheMeanQueryOfTheMedianPass(t *testing.T) {
	totals := []Seconds{100, 2, 6}
	pass := Pass(func(answers []int64) (total Seconds, err error) {
		clear(answers)
		total, totals = totals[0], totals[1:]
		return total, nil
	})
	if got, err := pass.Time("", []int64{0, 0}, Effort{Passes: 3}); got != 3 || err != nil {
		t.Errorf("got %v, %v; want 3", got, err)
	}
}

func TestGeometricMean(t *testing.T) {
	if got := GeometricMean([]float64{2, 50}); math.Abs(got-10) > 1e-9 {
		t.Errorf("got %v, want 10", got)
	}
}
