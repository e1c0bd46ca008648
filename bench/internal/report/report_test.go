package report

import (
	"errors"
	"math"
	"strings"
	"testing"
)

func TestNumber(t *testing.T) {
	for figure, want := range map[float64]string{0: "0", 0.01234: "0.0123", 1: "1.00", 9.996: "10.0", 999.6: "1,000", 1234567: "1,230,000"} {
		if got := Number(figure); got != want {
			t.Errorf("Number(%v) = %s, want %s", figure, got, want)
		}
	}
}

func TestVerdicts(t *testing.T) {
	r := &Report{Section: "s"}
	r.AtLeast("a", 60, 60)
	r.AtLeast("b", 2990, 3000)
	r.AtMost("c", 2.1, 2)
	r.AtMost("d", math.NaN(), 2.5)
	r.Under("e", 100<<20, 512<<20)
	r.Scores("f", 0.3, 0.29)
	r.Abort(errors.New("no data"))
	want := summaryHeader + strings.ReplaceAll(`| a | 60.0× | ≥ 60× | met
| b | 2,990× | ≥ 3,000× | **missed**
| c | 2.10× | ≤ 2× | **missed**
| d | failed | ≤ 2.5× | **missed**
| e | 100 MiB | < 512 MiB | met
| f | 0.300 | ≥ 0.29 | met
| The section runs to its end | failed |  | **missed**
`, "\n", " | `s` |\n")
	if got := Summary([]*Report{r}); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestUpdate(t *testing.T) {
	sample := func(section, label string) *Report {
		r := &Report{Section: section}
		r.AtLeast(label+" target", 2, 1)
		r.Table("What", "Time").Add(label+" detail", "1 s")
		return r
	}
	order, blank := []string{"one", "two"}, "Prose.\n"
	for _, name := range []string{"targets", "setting", "one", "two"} {
		blank += "<!-- bench:" + name + " -->\n<!-- /bench -->\nMore prose.\n"
	}
	update := func(page string, reports ...*Report) string {
		page, err := Update(page, "here\n", order, reports)
		if err != nil {
			t.Fatal(err)
		}
		return page
	}
	old := update(blank, sample("one", "old"), sample("two", "kept"))
	got, want := update(old, sample("one", "new")), strings.ReplaceAll(old, "old", "new")
	if got != want || strings.Count(got, "kept") != 2 || strings.Count(got, "new") != 2 || strings.Count(got, "More prose.") != 4 {
		t.Errorf("got\n%swant\n%s", got, want)
	}

	if _, err := Update(old, "elsewhere\n", order, []*Report{sample("one", "new")}); err == nil || !strings.Contains(err.Error(), "another machine") {
		t.Errorf("mixing two settings: got %v", err)
	}
	if _, err := Update(blank, "here\n", []string{"three"}, []*Report{sample("three", "new")}); err == nil || !strings.Contains(err.Error(), "no block from <!-- bench:three -->") {
		t.Errorf("a section with no block: got %v", err)
	}
}
