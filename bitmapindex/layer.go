package bitmapindex

import (
	"errors"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// layer is the segments in memory that index the rows of some ids, as they were when it was made.
type layer struct {
	// ids include those that had no row.
	ids      []value.Value
	segments []*segmentRef
	// firstPlace is that of its first segment.
	firstPlace int
	bytes      int
	// isTail tells that its one segment, if it has any, is a tail. Only the newest layer can be so.
	isTail bool
}

// layerRatio is how much larger than a new layer an older one must be to stay apart from it.
const layerRatio = 2

// After returns the state once more ids, which ascend, have changed. It keeps their list.
func (s *Snapshot) After(changed []value.Value, table Table) (*Snapshot, error) {
	if len(changed) == 0 {
		return s, nil
	}
	superseded, err := s.Locate(changed)
	if err != nil {
		return nil, err
	}
	// The new layer always takes the place of a tail.
	top, kept := layer{ids: changed, firstPlace: len(s.segments)}, s.layers
	var rows tail
	if last := len(kept) - 1; last >= 0 && kept[last].isTail {
		rows = kept[last].tail()
		top, kept = s.absorb(top, kept)
	}
	err = s.fillAsTail(&top, rows, changed, table)
	if errors.Is(err, errNoTail) {
		for len(kept) > 0 && top.shouldAbsorb(&kept[len(kept)-1]) {
			top, kept = s.absorb(top, kept)
		}
		err = s.fill(&top, table)
	}
	if err != nil {
		return nil, err
	}

	segments := slices.Concat(s.segments[:top.firstPlace], top.segments)
	live := idset.AndNot(s.live, superseded).Chunks()
	absorbed, _ := idset.Search(live, int64(top.firstPlace))
	live = appendWhole(slices.Clip(live[:absorbed]), segments, top.firstPlace)
	next := newOverlay(segments, idset.FromChunks(live))
	next.layers, next.pending = append(slices.Clip(kept), top), s.pending+s.countNew(changed)
	return s.With(next), nil
}

// shouldAbsorb reports whether a new layer should take in an older one, by reading its rows again.
//
// It takes those that are not much larger. So there are few layers, and a row is read again only as
// their sizes double. A layer does not grow past a full segment, which bounds one step.
func (l *layer) shouldAbsorb(older *layer) bool {
	return len(older.ids) < layerRatio*len(l.ids) && len(older.ids)+len(l.ids) <= int(SegmentRows.Load())
}

// absorb moves the ids of the last of some layers into a new one that has no segments yet.
func (s *Snapshot) absorb(top layer, kept []layer) (layer, []layer) {
	last := &kept[len(kept)-1]
	return layer{ids: s.shape.UniteIDs(last.ids, top.ids), firstPlace: last.firstPlace}, kept[:len(kept)-1]
}

// fillAsTail is fill that adds the changed rows to the last tail. The error may be errNoTail.
func (s *Snapshot) fillAsTail(top *layer, last tail, changed []value.Value, table Table) error {
	if len(top.ids) > min(maxTailRows, int(SegmentRows.Load())) {
		return errNoTail
	}
	rows, err := last.after(s.shape, changed, table)
	if err != nil {
		return err
	}
	top.isTail = true
	if len(rows) > 0 {
		top.add(rows.segment(s.shape))
	}
	return nil
}

// fill indexes the rows of a new layer's ids.
func (s *Snapshot) fill(top *layer, table Table) error {
	b := newBuilder(s.shape, func(ref *segmentRef) error {
		top.add(ref)
		return nil
	})
	err := b.readSome(table, top.ids)
	if err == nil {
		b.recycle()
	}
	return err
}

func (l *layer) add(ref *segmentRef) {
	l.segments = append(l.segments, ref)
	l.bytes += ref.inMemory.memoryBytes()
}

func (l *layer) tail() tail {
	if len(l.segments) == 0 {
		return nil
	}
	return l.segments[0].tail()
}

// countNew counts the ids that had not changed before.
func (s *Snapshot) countNew(changed []value.Value) (count int64) {
	for _, id := range changed {
		known := slices.ContainsFunc(s.layers, func(l layer) bool {
			_, found := slices.BinarySearchFunc(l.ids, id, s.shape.CompareIDs)
			return found
		})
		if !known {
			count++
		}
	}
	return count
}
