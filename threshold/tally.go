package threshold

import (
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/kernel"
)

// Tally is a query's accepted ids with their counts. It is immutable.
type Tally struct {
	set     *Set
	counted kernelTally // those whose count is above zero
}

// kernelTally is the kernel's tally of all the accepted ids, or of the best.
type kernelTally interface {
	IDs() *Set
	Counts(ids, counts []int64)
	Ranking(interrupt func() error) kernel.Ranking
}

// Tally returns the ids whose count c accepts, with their counts. A named
// algorithm finds the ids; the counts always come from the vector kernel.
func (q *Query) Tally(c Counts) (*Tally, error) {
	job, err := q.job(c, false)
	if err != nil {
		return nil, err
	}
	counted, err := job.Tally()
	if err != nil {
		return nil, err
	}
	set := counted.IDs()
	if q.Algorithm != Auto || c.Accepts(0) {
		if set, err = q.Select(c); err != nil {
			return nil, err
		}
	}
	return &Tally{set, counted}, nil
}

// Set returns the accepted ids.
func (t *Tally) Set() *Set { return t.set }

// Counts sets counts[i] to the count of ids[i], or to 0 if that id is not in
// Set. It is quickest when the ids ascend.
func (t *Tally) Counts(ids, counts []int64) { t.counted.Counts(ids, counts) }

// Ranking lists a tally's ids by descending count. Each step does only the
// work for its own count, so the best few of many ids come quickly.
type Ranking struct{ steps tallySteps }

// Ranking returns a new ranking, before its best count. To rank without a tally, see [Query.Ranker].
func (t *Tally) Ranking() *Ranking { return &Ranking{*t.ranking(nil)} }

// Next returns the next lower count that occurs and the ids that have it, or false at the end.
func (r *Ranking) Next() (count int64, ids *Set, ok bool) {
	count, ids, _ = r.steps.Next() // only an interrupt makes it fail
	return count, ids, ids != nil
}

// tallySteps is the kernel's ranking, followed by the ids that count zero.
type tallySteps struct {
	counted kernel.Ranking
	zeros   *Tally // nil once they were given
}

func (t *Tally) ranking(interrupt func() error) *tallySteps {
	return &tallySteps{t.counted.Ranking(interrupt), t}
}

func (s *tallySteps) Next() (count int64, ids *Set, err error) {
	count, ids, err = s.counted.Next()
	if ids != nil || err != nil {
		return count, ids, err
	}
	if t := s.zeros; t != nil && t.set != t.counted.IDs() {
		ids = idset.AndNot(t.set, t.counted.IDs())
	}
	s.zeros = nil
	return 0, ids, nil
}
