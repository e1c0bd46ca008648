package section

import (
	"fmt"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/measure"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/program"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
)

func (r *Run) zipf() *workload.Likes { return workload.Zipf(r.shrunk(100_000), r.shrunk(20_000)) }

// sideFiles returns a side's sets and its postings, for a peer.
func (r *Run) sideFiles(likes *workload.Likes, side workload.Side) (sets, postings made) {
	name := likes.Name + "-" + side.Name
	return r.lists(name+"-sets", likes.Stamp, side.Sets), r.lists(name+"-postings", likes.Stamp, side.Postings)
}

func nearestOptions(side workload.Side, formula string) string {
	return fmt.Sprintf(`{"table": "%s_idx", "measure": %q}`, side.Name, formula)
}

// The prototypes of a side are split in passes. None is asked twice.
const (
	nearestWarmUps    = 2
	nearestRounds     = 7
	prototypesPerPass = 200
)

func nearest(r *Run) error {
	movieLens, err := r.Sources.MovieLens()
	if err != nil {
		return err
	}
	out := r.out.Table("The ten nearest", "`nearest`", "scipy", "C, counters")
	for _, set := range []struct {
		name                 string
		likes                *workload.Likes
		usersGoal, itemsGoal float64
	}{{"MovieLens", movieLens, 2, 2}, {"Zipf", r.zipf(), 8, 2}} {
		goals := []float64{set.usersGoal, set.itemsGoal}
		for i, side := range []workload.Side{set.likes.Users, set.likes.Items} {
			done := r.scope()
			name := set.name + " " + side.Name + "s"
			sets, postings := r.sideFiles(set.likes, side)
			db := r.open("nearest", r.indexed(set.likes.Schema()), oneThread)
			scipy := r.peer("scipy", program.Python, postings, sets)
			loop := r.peer("C", program.Neighbours, sets, postings)
			passes := nearestWarmUps + nearestRounds
			perPass := min(prototypesPerPass, len(side.IDs)/(2*passes))
			chosen := workload.Random(r.Seed, name).Perm(len(side.IDs))
			var speedups ratios
			for _, formula := range []string{"jaccard", "cosine"} {
				ours, theirs := nearestQueries(side, formula, chosen[:passes*perPass])
				chosen = chosen[passes*perPass:]
				times := r.turns(measure.Effort{WarmUps: nearestWarmUps, Rounds: nearestRounds},
					db.Advancing(ours, perPass), scipy.Advancing(theirs, perPass), loop.Advancing(theirs, perPass))
				out.Add(row(name+", "+formula, times...)...)
				speedups = append(speedups, ratio(times[1], times[0]))
			}
			done()
			r.out.AtLeast("The ten nearest "+name+": speed against scipy, the worse of Jaccard and cosine", speedups.least(), goals[i])
		}
	}
	return nil
}

// nearestQueries returns the queries for the extension, which gives ids, and for the peers, which give numbers.
func nearestQueries(side workload.Side, formula string, prototypes []int) (ours, theirs []program.Query) {
	for _, prototype := range prototypes {
		var byID, byNumber workload.Digest
		for _, neighbour := range side.Nearest(prototype, formula) {
			byID.Add(side.IDs[neighbour.Number], neighbour.Score)
			byNumber.Add(neighbour.Number, neighbour.Score)
		}
		query := program.SQL("SELECT id, score FROM nearest(?, 10, ?)", side.IDs[prototype], nearestOptions(side, formula))
		ours = append(ours, query.Wanting(int64(byID)))
		theirs = append(theirs, program.Query{Line: fmt.Sprint(formula, "\t", prototype), Want: int64(byNumber)})
	}
	return ours, theirs
}
