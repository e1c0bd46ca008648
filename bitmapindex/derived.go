package bitmapindex

import (
	"runtime"
	"slices"
	"sync"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Rows returns the number of rows, live or dead, of the segment at a place.
func (o *Overlay) Rows(place int) int { return o.segments[place].rows }

// Derive returns something that is computed from the segment at a place and from nothing else, through
// the cache. The name must mean the same on every connection, and what load makes must never change.
func Derive[T any](s *Snapshot, place int, name string, load func() (content T, bytes int, err error)) (T, error) {
	owner, key := s.derivedKey(place, name)
	return through(s.cache, owner, key, load)
}

// Derived returns what Derive has left in the cache, or nil.
func Derived[T any](s *Snapshot, place int, name string) *T {
	held := s.cache.find(s.derivedKey(place, name)).load()
	if held == nil {
		return nil
	}
	return held.content.(*T)
}

func (s *Snapshot) derivedKey(place int, name string) (Token, cacheKey) {
	ref := s.segments[place]
	key := cacheKey{kind: keyDerived, number: int64(ref.token), value: value.Text(name)}
	if ref.inMemory != nil {
		return ref.inMemory.derivedOwner(s.cache), key
	}
	owner, _ := s.partKey(ref, keyDerived, 0)
	return owner, key
}

// fleetingOwner owns what is derived from a segment in memory.
type fleetingOwner struct {
	once  sync.Once
	token Token
}

// derivedOwner returns a token whose things leave the cache when the segment is
// collected. Each write replaces such a segment, so they would otherwise fill the cache.
func (s *segment) derivedOwner(cache *Cache) Token {
	s.fleeting.once.Do(func() {
		s.fleeting.token = NewToken()
		runtime.AddCleanup(s, cache.evictOwner, s.fleeting.token)
	})
	return s.fleeting.token
}

func (c *Cache) evictOwner(owner Token) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, held := range c.owned[owner] {
		c.evict(held)
	}
}

// CacheLimit returns the most bytes that the snapshot's cache holds.
func (s *Snapshot) CacheLimit() int64 {
	_, limit := s.cache.Usage()
	return limit
}

// EachTerm visits the terms that Sizes counts in a column of the segment at a place. Those that compare equal come as
// one, in the form of value.Canonical. The rows, live or dead, ascend and are borrowed.
func (s *Snapshot) EachTerm(column, place int, visit func(term value.Value, rows []uint16) error) error {
	r, err := s.exactReader(place, column)
	if err != nil {
		return err
	}
	var term value.Value
	var rows []uint16
	flush := func() error {
		if len(rows) == 0 {
			return nil
		}
		return visit(term, rows)
	}
	err = r.walk(func(_ int, v value.Value, p posting) (err error) {
		if v.IsNull() || s.shape.Columns[column].Hides(v) {
			return nil
		}
		if value.Compare(term, v, r.collation) == 0 {
			rows, err = p.appendRows(rows, r.ref.rows)
			slices.Sort(rows)
			rows = slices.Compact(rows)
			return err
		}
		if err := flush(); err != nil {
			return err
		}
		term = value.Canonical(v, r.collation).Clone()
		rows, err = p.appendRows(rows[:0], r.ref.rows)
		return err
	})
	if err != nil {
		return err
	}
	return flush()
}
