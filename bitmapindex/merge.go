package bitmapindex

import (
	"cmp"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
)

// What Fold merges. Each rule costs a constant number of rows read for each change, times a logarithm for the second.
const (
	// A segment is merged once more than one in so many of its rows are dead.
	deadShare = 6
	// A segment that is not full is merged unless it is so many times larger than all else that is.
	segmentRatio = 8
	// But one that has more than one in so many of a full segment's rows is merged only if the result fits in one.
	roomyShare = 3
	// segmentsPerMerge bounds the ids that one merge holds in memory.
	segmentsPerMerge = 16
)

// Fold returns a root with the pending changes in it, in format 2. Its cost follows the
// number of changes: most segments stay as they are, and only their dead rows are noted.
func (s *Snapshot) Fold(table Table) (*Root, error) {
	if s.root.isLegacy {
		return build(s.shape, table, s.blocks, false)
	}
	w, err := newWriter(s.blocks, s.root.lineage)
	if err != nil {
		return nil, err
	}
	for _, ref := range s.root.segments {
		w.lastBlock = max(w.lastBlock, ref.lastBlock()) // A block that was lost must not be taken for a new one.
	}
	kept, merged := s.chooseMerge()
	for _, live := range kept {
		if err := w.add(s.segments[live.Key], live); err != nil {
			return nil, err
		}
	}
	if err := s.merge(merged, table, w); err != nil {
		return nil, err
	}
	// The next query then need not decode the masks that are at hand here.
	stored := newOverlay(w.root.segments, idset.FromChunks(w.live))
	s.cache.put(w.root.Token, cacheKey{kind: keyOverlay}, &item{content: stored, bytes: int64(stored.MemoryBytes())})
	return w.root, nil
}

// chooseMerge splits the live mask into the chunks of the segments that stay, in their order, and those to merge.
func (s *Snapshot) chooseMerge() (kept, merged []idset.Chunk) {
	var small []idset.Chunk
	mergedRows := 0
	worn := s.chooseWorn()
	for _, live := range s.live.Chunks() {
		switch ref := s.segments[live.Key]; {
		case worn[live.Key], ref.inMemory != nil && !ref.full:
			merged, mergedRows = append(merged, live), mergedRows+live.Len
		case ref.full:
			kept = append(kept, live)
		default:
			small = append(small, live)
		}
	}
	slices.SortFunc(small, func(a, b idset.Chunk) int { return cmp.Compare(a.Len, b.Len) })
	capacity := int(SegmentRows.Load())
	for _, live := range small {
		overflows := live.Len*roomyShare > capacity && mergedRows%capacity+live.Len > capacity
		if live.Len < segmentRatio*mergedRows && !overflows {
			merged, mergedRows = append(merged, live), mergedRows+live.Len
		} else {
			kept = append(kept, live)
		}
	}
	slices.SortFunc(kept, byPlace)
	return kept, merged
}

// chooseWorn returns the places of the segments to merge for their dead rows.
//
// Scattered writes wear all segments out together. Merging them at once would take as long as a build, and
// double the file. So it takes the worst, and only as many more as the pending changes can have worn out.
func (s *Snapshot) chooseWorn() map[int64]bool {
	var worn []idset.Chunk
	for _, live := range s.live.Chunks() {
		rows := s.segments[live.Key].rows
		if (rows-live.Len)*deadShare > rows {
			worn = append(worn, live)
		}
	}
	liveShare := func(live idset.Chunk) float64 { return float64(live.Len) / float64(s.segments[live.Key].rows) }
	slices.SortStableFunc(worn, func(a, b idset.Chunk) int { return cmp.Compare(liveShare(a), liveShare(b)) })
	chosen := map[int64]bool{}
	rowsLeft := s.pending * deadShare
	for _, live := range worn {
		if rowsLeft < 0 {
			break
		}
		chosen[live.Key] = true
		rowsLeft -= int64(live.Len)
	}
	return chosen
}

func byPlace(a, b idset.Chunk) int { return cmp.Compare(a.Key, b.Key) }

// merge indexes some live rows anew from the table. It takes together the segments that are near in their ids.
func (s *Snapshot) merge(live []idset.Chunk, table Table, w *writer) error {
	slices.SortFunc(live, func(a, b idset.Chunk) int {
		return s.shape.CompareIDs(s.segments[a.Key].lowest, s.segments[b.Key].lowest)
	})
	b := newBuilder(s.shape, w.addWhole)
	for len(live) > 0 {
		count := 0
		for rows := 0; count < len(live) && rows < segmentsPerMerge*b.capacity; count++ {
			rows += live[count].Len
		}
		batch := live[:count]
		live = live[count:]
		slices.SortFunc(batch, byPlace)
		ids, err := s.IDs(idset.FromChunks(batch))
		if err != nil {
			return err
		}
		if !s.shape.ascends(ids) {
			return Corrupt("an id is live twice, or out of its segment's order")
		}
		if err := b.readSome(table, ids); err != nil {
			return err
		}
	}
	return nil
}
