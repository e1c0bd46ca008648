package threshold_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/threshold"
)

func TestAlgorithmNames(t *testing.T) {
	const names = "auto scancount hashcnt wsort w2ctn w2cta w2cti wheap mgopt wmgsk dsk looped treeadd ssum csvckt srtckt sopckt rbmrg"
	if got := fmt.Sprint(threshold.Algorithms()); got != "["+names+"]" {
		t.Errorf("the algorithms are %s", got)
	}
	for name := range strings.FieldsSeq(names + " dsk(0.005) dsk(0.000001) dsk(10)") {
		if a, err := threshold.ParseAlgorithm(strings.ToUpper(name)); err != nil || a.String() != name {
			t.Errorf("%s is read as %v, %v", name, a, err)
		}
	}
	for name, want := range map[string]string{
		"":         `no algorithm "": choose from auto, scancount`,
		"quick":    `no algorithm "quick": choose from auto, scancount`,
		"dsk(0.1":  "as in dsk(0.02)",
		"dsk(x)":   "as in dsk(0.02)",
		"dsk(0)":   "from 0.000001 to 10, not 0",
		"dsk(11)":  "from 0.000001 to 10, not 11",
		"dsk(nan)": "from 0.000001 to 10, not NaN",
	} {
		if _, err := threshold.ParseAlgorithm(name); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q: got %v, want %q", name, err, want)
		}
	}
	q := threshold.Query{Inputs: []*threshold.Set{threshold.NewSet(1)}, Algorithm: 99}
	if _, err := q.Select(threshold.AtLeast(1)); fmt.Sprint(err) != "no algorithm number 99" {
		t.Errorf("an unknown algorithm gives %v", err)
	}
}
