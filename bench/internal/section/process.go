package section

import (
	"fmt"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/database"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/report"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
)

func newProcess(r *Run, out *report.Report) error {
	const prototypes, atLeast = 3, 30
	d, err := r.load(workload.Census)
	if err != nil {
		return err
	}
	path, err := r.indexedFile(d)
	if err != nil {
		return err
	}
	library, err := r.extension()
	if err != nil {
		return err
	}
	random, load := workload.Random(r.Seed, "process"), database.Load(library)
	var queries []workload.Query
	var similar, scans [][]string
	for range prototypes {
		id := 1 + random.IntN(d.Rows.Len()-1)
		query := workload.Query{T: atLeast, Terms: d.Rows.At(id)}
		queries = append(queries, query)
		similar = append(similar, []string{load, fmt.Sprintf("SELECT count(*) FROM similar(%d, %d)", id, atLeast)})
		scans = append(scans, []string{scanSQL("count(*)", d, query)})
	}
	counts, one := workload.New("process", d, queries).Counts, []int64{1}
	mapped := func(script []string) []string { return append([]string{"-mmap", "1000000000"}, script...) }
	times, err := r.time("process",
		database.Processes(path, each(scans, mapped)).Wanting(counts),
		database.Processes(path, each(similar, mapped)).Wanting(counts),
		database.Processes(path, scans).Wanting(counts),
		database.Processes(path, similar).Wanting(counts),
		database.Processes(path, [][]string{{load, "SELECT 1"}}).Wanting(one),
		database.Processes(path, [][]string{{"SELECT 1"}}).Wanting(one))
	if err != nil {
		return err
	}
	table := out.Table("A new sqlite3 process", "Start to exit", "With `-mmap`")
	table.Add("Scans in plain SQL", report.Time(times[2]), report.Time(times[0]))
	table.Add("Loads the extension and runs `similar`", report.Time(times[3]), report.Time(times[1]))
	table.Add("Only loads the extension", report.Time(times[4]), "")
	table.Add("Does nothing", report.Time(times[5]), "")
	out.AtLeast("A new sqlite3 process that runs one `similar`: speed against the scan, the better way of each",
		ratio(min(times[0], times[2]), min(times[1], times[3])), 15)
	return nil
}
