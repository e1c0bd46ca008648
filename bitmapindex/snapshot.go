package bitmapindex

import (
	"sync/atomic"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Snapshot answers for one state of a table. It belongs to one connection, and reads blocks as it needs them.
//
// Each id of the table is at exactly one live position. The sets that look-ups return may also hold
// positions that are not live, so whatever counts or lists them must apply the mask that Live returns.
type Snapshot struct {
	*Overlay
	shape  *Shape
	root   *Root
	blocks Blocks
	cache  *Cache

	// The rest remembers what was found out about this state.
	readable     []readability
	partlyLive   *partlyLive
	sortedPlaces int
	// segmentSlots has, for each place, where the cache holds the segment.
	segmentSlots []atomic.Pointer[slot]
	numberLike   *value.Value
	forms        []*keyForms
}

// Open returns the state that a root stores.
func Open(shape *Shape, root *Root, blocks Blocks, cache *Cache) (*Snapshot, error) {
	s := &Snapshot{shape: shape, root: root, blocks: blocks, cache: cache}
	var err error
	s.Overlay, err = through(cache, root.Token, cacheKey{kind: keyOverlay}, func() (*Overlay, int, error) {
		stored, err := s.storedOverlay()
		if err != nil {
			return nil, 0, err
		}
		return stored, stored.MemoryBytes(), nil
	})
	if err != nil {
		return nil, err
	}
	return s, nil
}

func (s *Snapshot) storedOverlay() (*Overlay, error) {
	if s.root.isLegacy {
		parts, err := s.legacyParts()
		return newOverlay(parts, idset.FromChunks(appendWhole(nil, parts, 0))), err
	}
	live, err := s.root.liveMask()
	return newOverlay(s.root.segments, live), err
}

// InMemory indexes the whole table without storing or caching anything.
func InMemory(shape *Shape, table Table) (*Snapshot, error) {
	var segments []*segmentRef
	err := newBuilder(shape, func(ref *segmentRef) error {
		segments = append(segments, ref)
		return nil
	}).read(table.All)
	return unstored(shape, segments), err
}

// noCache keeps nothing.
var noCache = NewCache(0)

func unstored(shape *Shape, segments []*segmentRef) *Snapshot {
	live := idset.FromChunks(appendWhole(nil, segments, 0))
	return &Snapshot{Overlay: newOverlay(segments, live), shape: shape, root: &Root{}, cache: noCache}
}

// With returns the state under another overlay of the same root.
func (s *Snapshot) With(overlay *Overlay) *Snapshot {
	return &Snapshot{Overlay: overlay, shape: s.shape, root: s.root, blocks: s.blocks, cache: s.cache}
}

// Shape returns what the snapshot covers.
func (s *Snapshot) Shape() *Shape { return s.shape }

// Root returns the stored part of the state.
func (s *Snapshot) Root() *Root { return s.root }
