package threshold

import (
	"math"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/kernel"
)

// Ranker lists a query's accepted ids by descending count, and counts no more than it must.
// Its first pass over the inputs keeps only the best few ids. If the caller reads past them,
// each further pass keeps ten times as many, until the whole [Tally] is quicker.
type Ranker struct {
	query  Query
	counts Counts

	wanted   int64 // how many ids the next pass should find
	given    int64 // how many were returned
	previous int64 // the count returned last

	pass kernel.Ranking
	last bool // whether the pass holds every accepted id
	err  error
}

const (
	// defaultExpected is a page of results.
	defaultExpected = 20
	// Each further pass finds so many times the ids that were read.
	passGrowth = 10
	// Keeping so many of the best ids takes about as long as tallying one chunk.
	idsPerTalliedChunk = 50
)

// Ranker returns a ranker of the ids whose count c accepts, before its best count. Expected is the
// number of ids that the caller is likely to read, or 0 if that is unknown; it changes only the speed.
//
// The ranker keeps a copy of q. The slices of q must not change while it is in use.
func (q *Query) Ranker(c Counts, expected int64) *Ranker {
	if expected <= 0 {
		expected = defaultExpected
	}
	return &Ranker{query: *q, counts: c, wanted: expected, previous: math.MaxInt64}
}

// Ranker is [Tally.Ranking] with steps that can be interrupted, as by [Query.Interrupt].
func (t *Tally) Ranker(interrupt func() error) *Ranker {
	return &Ranker{previous: math.MaxInt64, pass: t.ranking(interrupt), last: true}
}

// Next returns the next lower count that occurs and all the ids that have it. At the end ids is nil.
// An error, such as that of [Query.Interrupt], ends the ranking: every later call returns it too.
func (r *Ranker) Next() (count int64, ids *Set, err error) {
	for r.err == nil {
		if r.pass == nil {
			r.err = r.count()
			continue
		}
		count, ids, r.err = r.pass.Next()
		switch {
		case r.err != nil:
		case ids == nil && r.last:
			return 0, nil, nil
		case ids == nil:
			r.pass, r.wanted = nil, r.given*passGrowth
		case count < r.previous: // a further pass repeats the counts of the one before
			r.previous, r.given = count, r.given+ids.Len()
			return count, ids, nil
		}
	}
	return 0, nil, r.err
}

// count makes the next pass.
func (r *Ranker) count() error {
	if r.wantsFew() {
		best, err := r.query.best(r.counts, r.wanted, math.MinInt64)
		if err != nil {
			return err
		}
		if best != nil {
			r.pass, r.last = best, !best.IsFull()
			return nil
		}
	}
	tally, err := r.query.Tally(r.counts)
	if err != nil {
		return err
	}
	r.pass, r.last = tally.ranking(r.query.Interrupt), true
	return nil
}

// wantsFew reports whether keeping the wanted ids is quicker than a tally, whose time grows with the number of chunks.
func (r *Ranker) wantsFew() bool {
	chunks := r.wanted / idsPerTalliedChunk
	return chunks == 0 || slices.ContainsFunc(r.query.Inputs, func(s *Set) bool { return int64(len(s.Chunks())) > chunks })
}
