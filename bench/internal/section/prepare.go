package section

import (
	"errors"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/program"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/report"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
)

// Prepare fills the cache with what sections would otherwise make on first use. It goes on past a failure.
func (r *Run) Prepare() error {
	r.out = &report.Report{}
	end := r.scope()
	need := func(file made) { r.out.Fail(file.err) }
	for _, install := range []program.Installer{program.Host, program.Counting, program.Neighbours, program.Python, program.Lucene, program.DuckDB} {
		_, err := install(r.Cache)
		r.out.Fail(err)
	}
	homes := r.wishes(wishesRows, workload.Dense)
	tables := []workload.Wishes{homes, r.wishes(wishesRows, workload.UUID), r.wishes(loadedRows, workload.Dense), r.wishes(smallOptimizedRows, workload.Dense)}
	for _, keys := range keyKinds {
		tables = append(tables, r.wishes(idsRows, keys))
	}
	for _, kind := range scaledKeys {
		tables = append(tables, r.wishes(fewerRows, kind.keys), r.wishes(moreRows, kind.keys))
	}
	r.out.Fail(r.prepareDataSets())
	need(r.csvFile(homes.Schema(), homes.Table()))
	for _, table := range tables {
		need(r.plain(table.Schema()))
	}
	need(r.demoFile())
	zipf := r.zipf()
	need(r.plain(zipf.Schema()))
	for _, side := range []workload.Side{zipf.Users, zipf.Items} {
		_, _, err := r.neighbourDigests(zipf, side)
		r.out.Fail(err)
	}
	end()
	return r.out.Err()
}

func (r *Run) prepareDataSets() (failures error) {
	for _, spec := range workload.Specs {
		if r.data[spec.DataSet] != nil {
			continue
		}
		d, err := r.load(spec.DataSet)
		if err != nil {
			return err
		}
		// Lucene writes its index when it first loads a data set.
		lucene := r.start("Lucene", program.Lucene, nil, r.postings(d))
		failures = errors.Join(failures, lucene.Err(), lucene.Close(), r.releaseIndexed(d.Schema()).err)
	}
	list, err := r.Sources.Words()
	if err != nil {
		return err
	}
	return errors.Join(failures, r.plain(list.Schema()).err)
}
