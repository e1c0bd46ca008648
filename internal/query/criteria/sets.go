package criteria

import (
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/call"
	"github.com/sqlite-quorum/sqlite-quorum/threshold"
)

// Sets is all that a collector gets from the criteria of one call. It does not read the table.
type Sets struct {
	// Query has one input and one weight for each criterion. Its sets hold positions,
	// and its first filter is the live mask, without which an input may hold dead ones.
	threshold.Query
	// Snapshot turns positions into ids. After a scan without an index, it has no columns.
	Snapshot *bitmapindex.Snapshot

	// indexed tells that the index answered all criteria but those whose numbers are in scanned, which ascend.
	indexed bool
	scanned []int
	// only, if set, is all the rows that a scan has to read.
	only *idset.Set
	loan bitmapindex.Loan
	// postponed is empty unless the collector asked for that: see Complete.
	postponed []postponedRange
}

func (e *Env) newSets(options *call.Options) Sets {
	threads := int(bitmapindex.Threads.Load())
	return Sets{Query: threshold.Query{Algorithm: options.Algorithm, Threads: threads, Interrupt: e.interrupted}}
}

// use settles whose positions the sets hold.
func (s *Sets) use(snapshot *bitmapindex.Snapshot) {
	if s.Snapshot != snapshot {
		s.Snapshot, s.Universe = snapshot, snapshot.Live()
		s.Filter = []*idset.Set{s.Universe}
	}
}

// Release lets the next query use the memory of the sets. Neither they nor any result made from them may be read afterwards.
func (s *Sets) Release() {
	s.loan.Return()
	s.Query, s.postponed = threshold.Query{}, nil
}

// TotalWeight returns the count of a row that meets every criterion.
func (s *Sets) TotalWeight() int64 {
	if s.Weights == nil {
		return int64(len(s.Inputs))
	}
	var total int64
	for _, weight := range s.Weights {
		total += int64(weight)
	}
	return total
}

// WasScanned reports whether the predicate with this number was answered without the index.
func (s *Sets) WasScanned(number int) bool {
	_, scanned := slices.BinarySearch(s.scanned, number)
	return scanned || !s.indexed
}
