package section

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/child"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/measure"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/program"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/report"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
)

func release(r *Run) error {
	workloads, err := r.workloads()
	if err != nil {
		return err
	}
	out := r.out.Table("Time against the first release", "Count", "Top ten")
	var all, census ratios
	// Many short turns, since the two sides differ by less than the machine drifts in a second.
	effort := measure.Effort{WarmUps: 1, Rounds: r.shrunk(80), Turn: 4 * time.Millisecond}
	for _, w := range workloads {
		done := r.scope()
		now := r.open("present", r.indexed(w.Data.Schema()))
		then := r.openWith("release", r.releasedExtension(), r.releaseIndexed(w.Data.Schema()))
		times := r.turns(effort, now.Repeating(counting(w)), then.Repeating(counting(w)), now.Repeating(ranking(w)), then.Repeating(ranking(w)))
		done()
		count, top := ratio(times[0], times[1]), ratio(times[2], times[3])
		out.Add(w.Name, report.Times(count), report.Times(top))
		all = append(all, count, top)
		if w.Data.Name == workload.Census {
			census = append(census, count, top)
		}
	}
	demo, err := r.demoSlowdowns()
	r.out.AtMost("The nine workloads: time against the first release, worst count or top ten", all.most(), 1.15)
	if err != nil {
		return err
	}
	out.Add("The demo's `threshold`", "", report.Times(demo[0]))
	out.Add("The demo's `similar`", "", report.Times(demo[1]))
	r.out.AtMost("The demo and the census workloads: the same, geometric mean", append(census, demo...).mean(), 1.05)
	return nil
}

// demoFile returns the indexed sample that the first release's demo saves.
func (r *Run) demoFile() made {
	rows := fmt.Sprint(r.shrunk(300_000))
	return r.cached("demo-"+rows+".db", firstRelease, func(path string) error {
		command := r.released("quorum")
		if command.err != nil {
			return command.err
		}
		return child.RunIn("", command.path, "demo", "--rows", rows, "--save", path)
	})
}

// demoSlowdowns times the two queries of the first release's demo, whose answers plain SQL gives.
func (r *Run) demoSlowdowns() (ratios, error) {
	const (
		columns = "city area kind bedrooms bathrooms sqft rent built heating laundry parking pets balcony furnished transit_minutes"
		found   = "SELECT id, city, rent, matches FROM %s AS found JOIN listings USING (id) ORDER BY matches DESC, found.id LIMIT 5"
		scanned = "SELECT id, city, rent, (%s IS TRUE) AS matches FROM listings WHERE matches >= %d ORDER BY matches DESC, id LIMIT 5"
	)
	wishes := []string{
		"city = 'Seattle'", "bedrooms >= 3", "rent <= 2000", "pets = 'any'",
		"parking = 'garage'", "laundry = 'in unit'", "balcony = 1", "transit_minutes <= 5",
	}
	likeFirst := each(strings.Fields(columns), func(column string) string {
		return fmt.Sprintf("%s = (SELECT %[1]s FROM listings WHERE id = 1)", column)
	})
	scenes := []struct {
		rowSet   string
		criteria []string
		atLeast  int
	}{
		{"threshold(6, " + strings.Join(each(wishes, workload.QuoteText), ", ") + ")", wishes, 6},
		{"similar(1, 10)", likeFirst, 10},
	}
	plain := r.temporary()
	dropped := made{plain, r.derive(plain, r.demoFile(), r.releasedExtension(), "DROP TABLE listings_idx")}
	now := r.open("present", dropped, "CREATE VIRTUAL TABLE listings_idx USING bitmap_index(listings)")
	then := r.openWith("release", r.releasedExtension(), r.demoFile())
	var slowdowns ratios
	for _, scene := range scenes {
		want, err := then.Value(fmt.Sprintf(scanned, strings.Join(scene.criteria, " IS TRUE) + ("), scene.atLeast))
		if err != nil {
			return nil, err
		}
		queries := slices.Repeat([]program.Query{program.SQL(fmt.Sprintf(found, scene.rowSet)).Wanting(want)}, workload.Queries)
		times := r.warm(now.Repeating(queries), then.Repeating(queries))
		slowdowns = append(slowdowns, ratio(times[0], times[1]))
	}
	return slowdowns, nil
}
