package section

import (
	"fmt"
	"math"
	"os"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/measure"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/program"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/report"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
)

// sampleStep picks the rows on which the compiled loop is timed, and after which memory is first read.
const sampleStep = 10

func neighbours(r *Run) error {
	likes := r.zipf()
	out := r.out.Table("Every row's ten nearest, by cosine", "One statement", "C, counters", "Peak memory, a tenth of the rows", "Peak memory, all rows")
	for _, side := range []workload.Side{likes.Users, likes.Items} {
		sample, all, err := r.neighbourDigests(likes, side)
		if err != nil {
			return err
		}
		done := r.scope()
		var sampled []int
		for number := 0; number < len(side.IDs); number += sampleStep {
			sampled = append(sampled, number)
		}
		sets, postings := r.sideFiles(likes, side)
		loop := r.peer("C", program.Neighbours, sets, postings)
		loopQuery := program.Query{Line: "cosine\t" + tabbed(sampled), Want: sample}
		// SQLite's page cache keeps its default size, so that it does not grow with the rows read.
		db := r.keep(r.host("neighbours", r.extension(), r.indexed(likes.Schema()), oneThread))
		statement := "SELECT n.id, n.score FROM " + side.Name + "s p, nearest(p.id, 10, ?) n WHERE p.id % ? = 0"
		options := nearestOptions(side, "cosine")

		r.once(db, program.SQL(statement, options, sampleStep).Wanting(sample))
		early := r.figure(db.PeakMemory())
		loopTimes := r.once(loop, loopQuery)
		ours := r.once(db, program.SQL(statement, options, 1).Wanting(all))[0]
		loopTimes = append(loopTimes, r.once(loop, loopQuery)...)
		late := r.figure(db.PeakMemory())
		done()

		theirs := measure.Mean(loopTimes) * measure.Seconds(len(side.IDs)) / measure.Seconds(len(sampled))
		growth := late / early
		if math.IsNaN(float64(ours)) {
			growth = math.NaN() // A statement that fails takes no memory.
		}
		name := "Zipf " + side.Name + "s"
		out.Add(append(row(name, ours, theirs), report.Size(early), report.Size(late))...)
		r.out.AtMost("The neighbour table of all "+name+": time against a compiled loop", ratio(ours, theirs), 2)
		r.out.AtMost("The same: peak memory against that of a tenth of the rows", growth, 1.5)
	}
	return nil
}

// neighbourDigests returns the digests of the neighbour tables of the sample and of all rows, where a
// row's id is its number. They take a minute to compute, and so are cached.
func (r *Run) neighbourDigests(likes *workload.Likes, side workload.Side) (sample, all int64, err error) {
	file := r.cached(likes.Name+"-"+side.Name+".digests", fmt.Sprint(likes.Stamp, sampleStep), func(path string) error {
		var sample, all workload.Digest
		for number := range side.IDs {
			for _, neighbour := range side.Nearest(number, "cosine") {
				all.Add(neighbour.Number, neighbour.Score)
				if number%sampleStep == 0 {
					sample.Add(neighbour.Number, neighbour.Score)
				}
			}
		}
		return os.WriteFile(path, fmt.Appendln(nil, sample, all), 0o644)
	})
	if file.err != nil {
		return 0, 0, file.err
	}
	text, err := os.ReadFile(file.path)
	if err != nil {
		return 0, 0, err
	}
	_, err = fmt.Sscan(string(text), &sample, &all)
	return sample, all, err
}
