package section

import (
	"errors"
	"fmt"
	"math"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/measure"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/program"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/report"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
)

// censusSpec is the workload that stands for the census where one is enough.
var censusSpec = workload.Specs[1]

// A builder adds indexes to a copy of the census.
type builder struct {
	name       string
	library    made
	statements []string
	check      []program.Query
	bytes      float64 // that the indexes took
}

func build(r *Run) error {
	w, err := r.draw(censusSpec)
	if err != nil {
		return err
	}
	schema := w.Data.Schema()
	bTrees := []string{"BEGIN"}
	for i, name := range w.Data.ColumnNames() {
		bTrees = append(bTrees, fmt.Sprintf("CREATE INDEX btree_%d ON census(%s)", i, name))
	}
	builders := []*builder{
		{"`bitmap_index`", r.extension(), schema.Index, counting(w), math.NaN()},
		{"The same in the first release", r.releasedExtension(), schema.Index, counting(w), math.NaN()},
		{"One B-tree per column", noExtension, append(bTrees, "COMMIT"), nil, math.NaN()},
	}
	times := r.turns(measure.Effort{Rounds: r.trials()}, each(builders, func(b *builder) measure.Pass {
		return func() (measure.Seconds, error) { return b.time(r, r.plain(schema)) }
	})...)
	out := r.out.Table("On the census", "Time to build", "Size")
	for i, b := range builders {
		out.Add(b.name, report.Time(times[i]), report.Size(b.bytes))
	}
	r.out.AtLeast("Building the census index: speed against one B-tree per column", ratio(times[2], times[0]), 6)
	r.out.AtMost("The same: time against the first release", ratio(times[0], times[1]), 1.15)
	r.out.AtMost("The census index: size against the first release", builders[0].bytes/builders[1].bytes, 1.5)
	return nil
}

func (b *builder) time(r *Run, plain made) (measure.Seconds, error) {
	const fillPageCache = "SELECT sum(rowid) FROM census NOT INDEXED"
	defer r.scope()()
	db := r.openWith("build", b.library, r.copyOf(plain), fillPageCache)
	before, err := db.Value(fileSize)
	if err != nil {
		return 0, err
	}
	times, err := db.Run(each(b.statements, func(statement string) program.Query { return program.SQL(statement) })...)
	if err != nil {
		return 0, err
	}
	after, err := db.Value(fileSize)
	b.bytes = float64(after - before)
	_, wrong := db.Run(b.check...)
	return measure.Sum(times), errors.Join(err, wrong)
}
