package bitmapindex

import (
	"sync"
	"sync/atomic"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Cache holds immutable parts of indexes under their tokens, so connections
// may share it whatever their snapshots. It evicts by the CLOCK rule.
//
// It is not a library's cache because a warm query must find each bitmap
// without hashing or locking: see Memo.
type Cache struct {
	mu          sync.Mutex
	generations map[Token]map[cacheKey]*slot
	ring        slot // the head of a circular list, oldest first
	bytes       int64
	limit       int64
}

type keyKind uint8

const (
	keySegment keyKind = iota
	keyPage
	keyUniverse
	keyEqual
	keySpans
	keyFilter
	keyShared
)

// cacheKey names something within one generation.
type cacheKey struct {
	value  value.Value
	number int64
	kind   keyKind
	// patched marks the slot for a bitmap with pending changes, which each newer version takes over.
	patched bool
}

type slot struct {
	item       atomic.Pointer[item] // nil once evicted
	used       atomic.Bool
	generation Token
	key        cacheKey
	prev, next *slot
}

type item struct {
	version Token
	content any
	bytes   int64
}

// slotBytes is the memory of a slot, its item and its place in the map.
const slotBytes = 256

// NewCache returns a cache of at most limit bytes.
func NewCache(limit int64) *Cache {
	c := &Cache{generations: map[Token]map[cacheKey]*slot{}, limit: limit}
	c.ring.prev, c.ring.next = &c.ring, &c.ring
	return c
}

// Usage returns the bytes held and their limit.
func (c *Cache) Usage() (bytes, limit int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.bytes, c.limit
}

// SetLimit changes the limit, and evicts down to it.
func (c *Cache) SetLimit(limit int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.limit = limit
	c.shrink()
}

// Forget evicts all that belongs to a generation.
func (c *Cache) Forget(generation Token) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, s := range c.generations[generation] {
		c.evict(s)
	}
}

// Share offers the other connections one immutable thing for a generation, in place of the last.
func (c *Cache) Share(generation Token, content any, bytes int) {
	c.put(generation, cacheKey{kind: keyShared}, generation, content, bytes)
}

// Shared returns what was last shared for a generation, or nil.
func (c *Cache) Shared(generation Token) any {
	content, _ := c.find(generation, cacheKey{kind: keyShared}).load(generation)
	return content
}

func (c *Cache) find(generation Token, key cacheKey) *slot {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.generations[generation][key]
}

func (s *slot) load(version Token) (any, bool) {
	if s == nil {
		return nil, false
	}
	held := s.item.Load()
	if held == nil || held.version != version {
		return nil, false
	}
	if !s.used.Load() {
		s.used.Store(true)
	}
	return held.content, true
}

func (c *Cache) put(generation Token, key cacheKey, version Token, content any, bytes int) *slot {
	held := &item{version, content, int64(bytes + len(key.value.Text()) + slotBytes)}
	c.mu.Lock()
	defer c.mu.Unlock()
	if held.bytes > c.limit {
		return nil
	}
	s := c.generations[generation][key]
	if s == nil {
		key.value = key.value.Clone()
		s = &slot{generation: generation, key: key}
		if c.generations[generation] == nil {
			c.generations[generation] = map[cacheKey]*slot{}
		}
		c.generations[generation][key] = s
		c.link(s)
	} else {
		c.bytes -= s.item.Load().bytes
	}
	s.item.Store(held)
	c.bytes += held.bytes
	c.shrink()
	return s
}

func (c *Cache) shrink() {
	// Readers set the marks without the lock, so only so many get a second chance.
	for chances := c.bytes / slotBytes; c.bytes > c.limit; chances-- {
		if oldest := c.ring.next; chances > 0 && oldest.used.Swap(false) {
			oldest.unlink()
			c.link(oldest)
		} else {
			c.evict(oldest)
		}
	}
}

func (c *Cache) evict(s *slot) {
	c.bytes -= s.item.Swap(nil).bytes
	s.unlink()
	slots := c.generations[s.generation]
	if delete(slots, s.key); len(slots) == 0 {
		delete(c.generations, s.generation)
	}
	s.key = cacheKey{}
}

func (c *Cache) link(s *slot) {
	s.prev, s.next = c.ring.prev, &c.ring
	s.prev.next, s.next.prev = s, s
}

func (s *slot) unlink() {
	s.prev.next, s.next.prev = s.next, s.prev
	s.prev, s.next = nil, nil
}
