package bitmapindex

import (
	"slices"
	"unsafe"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Overlay is a root's segments with the changes since laid over them. It is immutable, so connections may share it.
type Overlay struct {
	// segments are the stored ones, and then those of the layers.
	segments []*segmentRef
	list     segmentList
	live     *idset.Set

	layers  []layer // oldest and largest first
	pending int64
}

// layer is the segments in memory that index the rows of some ids, as they were when it was made.
type layer struct {
	// ids include those that had no row.
	ids []value.Value
	// firstPlace is that of its first segment. Its last comes before the next layer's first.
	firstPlace int
	bytes      int
}

// segmentList names the segments of an overlay in their order, without keeping them alive.
type segmentList struct {
	tokens []Token
	// version is a hash of the tokens.
	version Token
}

func newOverlay(segments []*segmentRef, live *idset.Set) *Overlay {
	list := segmentList{tokens: make([]Token, len(segments)), version: 1}
	for i, ref := range segments {
		list.tokens[i] = ref.token
		mixed := uint64(list.version^ref.token) * 0x9e3779b97f4a7c15
		list.version = Token(mixed ^ mixed>>32)
	}
	return &Overlay{segments: segments, list: list, live: live}
}

// Live returns the live mask: the positions of the table's ids.
func (o *Overlay) Live() *idset.Set { return o.live }

// Segments returns the number of segments. Their places count from 0.
func (o *Overlay) Segments() int { return len(o.segments) }

// Pending returns the number of ids that changed since the root was stored.
func (o *Overlay) Pending() int64 { return o.pending }

// MemoryBytes estimates the memory that the overlay keeps alive.
func (o *Overlay) MemoryBytes() int {
	bytes := o.live.MemoryBytes() + len(o.segments)*int(unsafe.Sizeof(segmentRef{}))
	for _, l := range o.layers {
		bytes += l.bytes
	}
	return bytes
}

// layerRatio is how much larger than a new layer an older one must be to stay apart from it.
const layerRatio = 2

// After returns the state once more ids, which ascend, have changed. It keeps their list.
//
// The new layer absorbs those that are not much larger, by reading their rows again. So there are few layers, and a
// row is read again only as their sizes double. A layer does not grow past a full segment, which bounds one step.
func (s *Snapshot) After(changed []value.Value, table Table) (*Snapshot, error) {
	if len(changed) == 0 {
		return s, nil
	}
	superseded, err := s.Locate(changed)
	if err != nil {
		return nil, err
	}
	top, kept := layer{ids: changed, firstPlace: len(s.segments)}, s.layers
	for len(kept) > 0 {
		last := &kept[len(kept)-1]
		if len(last.ids) >= layerRatio*len(top.ids) || len(last.ids)+len(top.ids) > int(SegmentRows.Load()) {
			break
		}
		top = layer{ids: s.shape.UniteIDs(last.ids, top.ids), firstPlace: last.firstPlace}
		kept = kept[:len(kept)-1]
	}

	segments := slices.Clip(s.segments[:top.firstPlace])
	top.bytes = len(top.ids) * int(unsafe.Sizeof(value.Value{}))
	b := newBuilder(s.shape, func(ref *segmentRef) error {
		segments = append(segments, ref)
		top.bytes += ref.inMemory.memoryBytes()
		return nil
	})
	if err := b.readSome(table, top.ids); err != nil {
		return nil, err
	}
	b.recycle()

	live := idset.AndNot(s.live, superseded).Chunks()
	absorbed, _ := idset.Search(live, int64(top.firstPlace))
	live = appendWhole(slices.Clip(live[:absorbed]), segments, top.firstPlace)
	next := newOverlay(segments, idset.FromChunks(live))
	next.layers, next.pending = append(slices.Clip(kept), top), s.pending+s.countNew(changed)
	return s.With(next), nil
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
