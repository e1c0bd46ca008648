package section

import (
	"fmt"
	"strings"
	"time"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/database"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/measure"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/peer"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
)

// The database engines' ways to answer the census workloads.
const (
	sqliteScan   = "SQLite's scan"
	sqliteBTrees = "B-trees"
	duckDB       = "DuckDB"
)

// bTreeQueries is how many of a workload's queries the B-trees run, since each may take seconds.
const bTreeQueries = 2

func scanSQL(aggregate string, d *workload.Data, q workload.Query) string {
	return fmt.Sprintf("SELECT %s FROM census WHERE %s >= %d", aggregate, workload.Sum(d.Expressions(q)), q.T)
}

func groupBySQL(aggregate string, d *workload.Data, q workload.Query) string {
	const lookUp = "SELECT rowid FROM census WHERE "
	return fmt.Sprintf("SELECT %s FROM (SELECT rowid FROM (%s) GROUP BY rowid HAVING count(*) >= %d)",
		aggregate, lookUp+strings.Join(d.Expressions(q), " UNION ALL "+lookUp), q.T)
}

func (r *Run) timeEngines(workloads []*workload.Workload) error {
	if !r.Peers {
		return nil
	}
	if err := r.timeDuckDB(workloads); err != nil {
		return err
	}
	if err := r.timeSQLite(sqliteScan, r.plainFile, scanSQL, workloads); err != nil {
		return err
	}
	return r.timeSQLite(sqliteBTrees, r.bTreeFile, groupBySQL, each(workloads, func(w *workload.Workload) *workload.Workload { return w.First(bTreeQueries) }))
}

// timeSQLite warms up by checking the first query's rows, and then counts once with each query.
func (r *Run) timeSQLite(name string, file layout, write func(string, *workload.Data, workload.Query) string, workloads []*workload.Workload) error {
	db, err := r.reader(file, workloads[0].Data)
	if err != nil {
		return err
	}
	for _, w := range workloads {
		if r.Quick {
			w = w.First(2)
		}
		pass := func(aggregate string) measure.Pass {
			return db.Pass(each(w.Queries, func(q workload.Query) database.Query { return database.Ask(write(aggregate, w.Data, q)) }))
		}
		err := r.timePeer(name, w, func() (measure.Seconds, error) {
			if _, err := pass(workload.DigestSQL("rowid")).Check(w.Digests[:1]); err != nil {
				return 0, err
			}
			return pass("count(*)").Check(w.Counts)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *Run) timeDuckDB(workloads []*workload.Workload) error {
	engine, err := peer.StartDuckDB(r.Cache)
	if err != nil {
		return err
	}
	r.closeLater(engine)
	if r.versions[duckDB], err = engine.Load(peer.DuckDBTable(workloads[0].Data)); err != nil {
		return err
	}
	for _, w := range workloads {
		err := r.timePeer(duckDB, w, func() (measure.Seconds, error) {
			counts, err := engine.Checked(peer.DuckDBQueries(workload.DigestSQL("id"), w), w.Digests, peer.DuckDBQueries("count(*)", w))
			if err != nil {
				return 0, err
			}
			// Checking the rows has warmed it up.
			return counts.Time(duckDB, w.Counts, measure.Effort{Run: time.Second, Passes: 1})
		})
		if err != nil {
			return err
		}
	}
	return nil
}
