package bitmapindex

import (
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
)

// Snapshot answers for one state of a table: a Root, with the changes since laid over it.
// It belongs to one connection, and reads blocks as it needs them.
type Snapshot struct {
	columns []Column
	root    *Root
	blocks  Blocks
	cache   *Cache
	overlay *Overlay
	version Token

	universe Memo
}

// NewSnapshot returns the state that root stores.
func NewSnapshot(columns []Column, root *Root, blocks Blocks, cache *Cache) *Snapshot {
	return &Snapshot{columns: columns, root: root, blocks: blocks, cache: cache, version: root.Token}
}

// With returns the state of the same root under an overlay. No other state may have that version.
func (s *Snapshot) With(overlay *Overlay, version Token) *Snapshot {
	next := NewSnapshot(s.columns, s.root, s.blocks, s.cache)
	if overlay != nil {
		next.overlay, next.version = overlay, version
	}
	return next
}

// Root returns the stored part of the state.
func (s *Snapshot) Root() *Root { return s.root }

// Pending returns the number of ids that changed since the root was stored.
func (s *Snapshot) Pending() int64 { return s.overlay.Changed().Len() }

// A Memo remembers where the cache holds the answer to one look-up. It keeps no bitmap alive.
type Memo struct{ slot *slot }

// Recall returns the answer of the look-up that last filled memo, if it is still cached and is of this state.
func (s *Snapshot) Recall(memo *Memo) (*idset.Set, bool) {
	content, found := memo.slot.load(s.version)
	set, _ := content.(*idset.Set)
	return set, found
}

// collector adds the ids of one segment that a look-up wants.
type collector func(*segment, *idset.Accumulator) error

// lookUp answers through the cache. The stored part of an answer outlives any number of writes.
func (s *Snapshot) lookUp(key cacheKey, memo *Memo, collect collector) (*idset.Set, error) {
	return s.lookUpWith(key, memo, func() (*idset.Set, error) { return s.collectStored(collect) }, collect)
}

func (s *Snapshot) lookUpWith(key cacheKey, memo *Memo, fromRoot func() (*idset.Set, error), collect collector) (*idset.Set, error) {
	if s.overlay == nil {
		return s.cached(key, s.version, memo, fromRoot)
	}
	patchedKey := key
	patchedKey.patched = true
	return s.cached(patchedKey, s.version, memo, func() (*idset.Set, error) {
		stored, err := s.cached(key, s.root.Token, nil, fromRoot)
		if err != nil {
			return nil, err
		}
		return s.patch(stored, collect)
	})
}

func (s *Snapshot) cached(key cacheKey, version Token, memo *Memo, compute func() (*idset.Set, error)) (*idset.Set, error) {
	held := s.cache.find(s.root.Token, key)
	content, found := held.load(version)
	set, _ := content.(*idset.Set)
	if !found {
		var err error
		if set, err = compute(); err != nil {
			return nil, err
		}
		held = s.cache.put(s.root.Token, key, version, set, set.MemoryBytes())
	}
	if memo != nil {
		memo.slot = held
	}
	return set, nil
}

func (s *Snapshot) collectStored(collect collector) (*idset.Set, error) {
	var ids idset.Accumulator
	for i := range s.root.segments {
		stored, err := s.segment(i)
		if err != nil {
			return nil, err
		}
		if err := collect(stored, &ids); err != nil {
			return nil, err
		}
	}
	return ids.Set(), nil
}

// patch replaces the changed ids of a stored answer by those that the overlay gives.
func (s *Snapshot) patch(stored *idset.Set, collect collector) (*idset.Set, error) {
	if s.overlay == nil {
		return stored, nil
	}
	var present *idset.Set
	for _, l := range s.overlay.all() {
		var ids idset.Accumulator
		for _, pending := range l.segments {
			if err := collect(pending, &ids); err != nil {
				return nil, err
			}
		}
		present = idset.Union(present, idset.And(ids.Set(), l.live))
	}
	// Only the chunks in which a bit really flips are copied.
	return idset.Xor(stored, idset.Xor(idset.And(stored, s.overlay.Changed()), present)), nil
}

func (s *Snapshot) segment(i int) (*segment, error) {
	ref := s.root.segments[i]
	key := cacheKey{kind: keySegment, number: ref.block.id}
	if content, found := s.cache.find(s.root.Token, key).load(s.root.Token); found {
		return content.(*segment), nil
	}
	stored, err := ref.read(s.blocks, len(s.columns))
	if err == nil {
		s.cache.put(s.root.Token, key, s.root.Token, stored, stored.memoryBytes())
	}
	return stored, err
}
