package section

import (
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/database"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/measure"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/report"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
)

func build(r *Run, out *report.Report) error {
	w, err := r.draw(workload.CensusSpecs[1])
	if err != nil {
		return err
	}
	// The two take turns, so that a drift in the machine's speed falls on both.
	var indexTimes, bTreeTimes []measure.Seconds
	var index, bTrees built
	for range r.trials() {
		if index, err = r.timeBuild("build", w.Data, w.Data.CreateIndex()); err != nil {
			return err
		}
		if _, err := counting(index.db, w); err != nil {
			return err
		}
		if r.Peers {
			if bTrees, err = r.timeBuild(sqliteBTrees, w.Data, w.Data.CreateBTrees()); err != nil {
				return err
			}
		}
		indexTimes, bTreeTimes = append(indexTimes, index.took), append(bTreeTimes, bTrees.took)
	}
	index.took, bTrees.took = measure.Median(indexTimes), measure.Median(bTreeTimes)
	table := out.Table("On the census table", "Time to build", "Size")
	table.Add("`bitmap_index`", report.Time(index.took), report.Size(index.bytes))
	if !r.Peers {
		return nil
	}
	table.Add("One B-tree per column", report.Time(bTrees.took), report.Size(bTrees.bytes))
	out.AtLeast("Building the census index: speed against one B-tree per column", ratio(bTrees.took, index.took), 6)
	out.AtLeast("The B-trees' size against the index's", ratio(bTrees.bytes, index.bytes), 10)
	return nil
}

// built is what a script added to a copy of a table.
type built struct {
	db    database.DB
	took  measure.Seconds
	bytes int64
}

func (r *Run) timeBuild(name string, d *workload.Data, script string) (b built, err error) {
	if b.db, err = r.writer(r.plainFile, d); err != nil {
		return b, err
	}
	before, err := b.db.Size()
	if err != nil {
		return b, err
	}
	if err := b.db.Run(readCensus); err != nil {
		return b, err
	}
	if measure.Tagged(name, func() { b.took, err = b.db.Time(script) }); err != nil {
		return b, err
	}
	after, err := b.db.Size()
	b.bytes = after - before
	return b, err
}

// readCensus brings the table into SQLite's page cache.
const readCensus = "CREATE TEMP TABLE warm AS SELECT sum(rowid) FROM census NOT INDEXED"
