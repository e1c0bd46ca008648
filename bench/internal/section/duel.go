package section

import (
	"fmt"
	"runtime"
	"time"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/database"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/measure"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/report"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
)

// A duel is a list of questions, each asked in plain SQL and through the index.
type duel struct {
	name           string
	plain, indexed []database.Query
}

func (d *duel) add(plain, indexed database.Query) {
	d.plain, d.indexed = append(d.plain, plain), append(d.indexed, indexed)
}

// outcome holds the mean times of a duel's questions.
type outcome struct {
	plain, first, warm measure.Seconds
}

func (o outcome) speedup() float64 { return ratio(o.plain, o.warm) }

func duelTable(out *report.Report, subject, plain string) *report.Table {
	return out.Table(subject, plain, "Index, first time", "Index, warm", "Speed-up, first time", "Speed-up, warm")
}

// fight takes plain SQL's answers as the right ones, and adds a row to a duelTable.
func (r *Run) fight(d duel, plainDB, indexedDB database.DB, table *report.Table) (o outcome, err error) {
	defer func() {
		if err != nil {
			err = fmt.Errorf("%s: %w", d.name, err)
		}
	}()
	plain, indexed := plainDB.Pass(d.plain), indexedDB.Pass(d.indexed)
	// One query first, to fill the page cache.
	if _, _, err := plain.Record(1); err != nil {
		return o, err
	}
	want, once, err := plain.Record(len(d.plain))
	if err != nil {
		return o, err
	}
	if measure.Tagged("first", func() { o.first, err = indexed.Check(want) }); err != nil {
		return o, err
	}
	// A plain pass that takes seconds is not run again.
	entrants := []measure.Entrant{indexed.Wanting(want)}
	if once*measure.Seconds(len(want)) < 1 {
		entrants = append(entrants, plain.Wanting(want))
	}
	runtime.GC()
	times, err := measure.Together("warm", measure.Effort{Run: r.effort(0, 400*time.Millisecond).Run, Passes: 1}, entrants...)
	if err != nil {
		return o, err
	}
	if o.warm, o.plain = times[0], once; len(times) > 1 {
		o.plain = times[1]
	}
	table.Add(d.name, report.Time(o.plain), report.Time(o.first), report.Time(o.warm), report.Times(ratio(o.plain, o.first)), report.Times(o.speedup()))
	return o, nil
}

// digestRanking turns a query with the columns id and matches into one that gives an integer.
func digestRanking(query string) string {
	return fmt.Sprintf("SELECT %s FROM (%s)", workload.DigestSQL("(id * 4096 + matches)"), query)
}
