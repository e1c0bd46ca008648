package bitmapindex

import "github.com/sqlite-quorum/sqlite-quorum/internal/idset"

// A new range costs a pass over the ranks of every segment, and two pages of each. A query that wants only
// its best rows can rule out most rows by its other criteria, and ask about the few that are left.

// minPostponedSegments is the least number of segments for which that is worth the bookkeeping.
const minPostponedSegments = 8

// Postpone reports whether a range is new, and may be left to WithinAmong. Asked for again, it is cached whole.
func (s *Snapshot) Postpone(column int, spans Spans) (bool, error) {
	if len(s.segments) < minPostponedSegments {
		return false, nil
	}
	key := spans.key(column)
	if key.kind != keySpans || s.cache.find(s.root.lineage, key).load() != nil {
		return false, nil
	}
	// Later it would be too late to scan instead.
	for place := range s.segments {
		r, err := s.reader(place, column)
		if err != nil || r.inexact {
			return false, err
		}
	}
	s.cache.put(s.root.lineage, key, askedOnce())
	return true, nil
}

// WithinAmong is Within for a caller that cares only for some positions. Of the others, it may leave any out.
// It adds its answer to the loan, and caches none.
func (s *Snapshot) WithinAmong(column int, spans Spans, wanted *idset.Set, loan *Loan) (*idset.Set, error) {
	var chunks []idset.Chunk
	search := spanSearch{snapshot: s, column: column, spans: spans}
	for _, candidates := range wanted.Chunks() {
		search.candidates = candidates.Array()
		found, err := search.find(int(candidates.Key))
		if err != nil {
			return nil, err
		}
		chunks = appendUnlessEmpty(chunks, found)
	}
	answer := idset.FromChunks(chunks)
	loan.add(answer)
	return answer, nil
}

// addRankedAmong is addRanked that need add only a few candidates.
func (r *columnReader) addRankedAmong(rows *union, span Span, ranked *ranks, first, end int, candidates []uint16) (err error) {
	var room [idset.MaxArrayLen]uint16
	needsFirst, needsLast := false, false
	for i, rank := range ranked.of(candidates, room[:]) {
		switch page := int(rank); {
		case page == first:
			needsFirst = true
		case page == end-1:
			needsLast = true
		case first < page && page < end:
			rows.addRow(candidates[i])
		}
	}
	if needsFirst {
		err = r.addPages(rows, span, first, first+1, false)
	}
	if needsLast && err == nil {
		err = r.addPages(rows, span, end-1, end, false)
	}
	return err
}
