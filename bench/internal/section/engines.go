package section

import (
	"fmt"
	"strings"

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

func (r *Run) timeSQLitePlans(workloads []*workload.Workload) error {
	if !r.Peers {
		return nil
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

// startDuckDB loads a data set for the rest of the section, if the run has peers.
func (r *Run) startDuckDB(d *workload.Data) (engine peer.Peer, err error) {
	if !r.Peers {
		return engine, nil
	}
	if engine, err = peer.StartDuckDB(r.Cache); err != nil {
		return engine, err
	}
	r.closeLater(engine)
	r.versions[duckDB], err = engine.Load(peer.DuckDBTable(d))
	return engine, err
}

// timeBesideDuckDB times the entrants by turns with DuckDB.
func (r *Run) timeBesideDuckDB(engine peer.Peer, w *workload.Workload, entrants ...measure.Entrant) (measure.Seconds, []measure.Seconds, error) {
	return r.timeBeside(w, entrants, func() (measure.Pass, error) {
		pass, err := engine.Checked(peer.DuckDBQueries(workload.DigestSQL("id"), w), w.Digests, peer.DuckDBQueries("count(*)", w))
		if err != nil {
			return nil, fmt.Errorf("%s on %s: %w", duckDB, w.Name, err)
		}
		return pass, nil
	})
}
