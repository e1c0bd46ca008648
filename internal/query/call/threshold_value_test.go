package call_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/query/call"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

func TestParseThreshold(t *testing.T) {
	for v, want := range map[value.Value]int64{
		value.Int(-3): -3, value.Real(3): 3, value.Text("3"): 3, value.Text(" +03.00 "): 3,
		value.Real(1e30): math.MaxInt64, value.Real(math.Inf(-1)): math.MinInt64,
		value.Text("75%"): 8, value.Text("70 %"): 7, value.Text("70.0001%"): 8, value.Text(".5%"): 1,
		value.Text("0%"): 0, value.Text("150%"): 15,
		value.Text(strings.Repeat("9", 30) + "%"): math.MaxInt64,
	} {
		if got, null, err := call.ParseThreshold(v, 10); got != want || null || err != nil {
			t.Errorf("%v of 10: got %d, %t, %v; want %d", v, got, null, err, want)
		}
	}
	if _, null, err := call.ParseThreshold(value.Null(), 10); !null || err != nil {
		t.Errorf("NULL: got %t, %v", null, err)
	}
}

func TestParseThresholdRoundsSharesExactly(t *testing.T) {
	for n := range int64(201) {
		for percent := range int64(101) {
			got, _, err := call.ParseThreshold(value.Text(fmt.Sprint(percent, "%")), n)
			if want := (percent*n + 99) / 100; got != want || err != nil {
				t.Fatalf("%d%% of %d: got %d, %v; want %d", percent, n, got, err, want)
			}
		}
	}
}

func TestParseThresholdNamesWhatIsNoNumber(t *testing.T) {
	bad := []value.Value{value.Real(2.5), value.Blob("3"), value.Text(strings.Repeat("1", 100) + "%")}
	for _, text := range []string{"", "%", ".%", "-%", "2.5", "3x", "a = 1", "1e2%", "1/2%", "5%%", ".-5%", "1.2.3%", "0x10"} {
		bad = append(bad, value.Text(text))
	}
	for _, v := range bad {
		if _, _, err := call.ParseThreshold(v, 10); err == nil || !strings.Contains(err.Error(), v.String()) {
			t.Errorf("%v: got %v", v, err)
		}
	}
}

func TestWholeNumberLosesNothing(t *testing.T) {
	if got, ok := call.WholeNumber(value.Text("9007199254740993.0")); !ok || got != 1<<53+1 {
		t.Errorf("got %d, %t", got, ok)
	}
	for _, v := range []value.Value{value.Null(), value.Real(0x1p63), value.Text("9223372036854775808"), value.Text("50%")} {
		if got, ok := call.WholeNumber(v); ok {
			t.Errorf("%v: got %d", v, got)
		}
	}
}

func TestANegativeShareSuggestsTheRest(t *testing.T) {
	for share, ending := range map[string]string{
		"-25%": "write '75%'", "-.5%": "write '99.5%'", "-010%": "write '90%'", "-0%": "write '100%'",
		" -12.50 % ": "write '87.50%'", //nolint:gocritic // The spaces are meant.
		"-100%":      "write '0%'", "-150%": "such as '-150%'",
	} {
		if _, _, err := call.ParseThreshold(value.Text(share), 8); err == nil || !strings.HasSuffix(err.Error(), ending) {
			t.Errorf("%s: got %v", share, err)
		}
	}
}
