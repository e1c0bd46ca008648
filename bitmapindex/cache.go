package bitmapindex

import (
	"sync"
	"sync/atomic"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Cache holds immutable parts of indexes, each under the token of its owner: a root, a segment or a
// lineage. So connections may share it whatever their snapshots. It evicts by the CLOCK rule.
//
// It is not a library's cache because a warm query must find each bitmap
// without hashing or locking: see Memo.
type Cache struct {
	mu    sync.Mutex
	owned map[Token]map[cacheKey]*slot
	ring  slot // the head of a circular list, oldest first
	bytes int64
	limit int64
}

type keyKind uint8

const (
	// A root owns these.
	keyOverlay keyKind = iota
	keyShared
	// A segment owns these.
	keySegment
	keyPage
	keyIDs
	keyRanks
	keySizes
	keyLexicon
	keyFewTerms
	keyRowTerms
	keyDerived
	// A lineage owns the answers of look-ups.
	keyEqual
	keySpans
	keyFilter
)

// cacheKey names something among what one token owns.
type cacheKey struct {
	value  value.Value
	number int64
	kind   keyKind
}

type slot struct {
	item       atomic.Pointer[item] // nil once evicted
	used       atomic.Bool
	owner      Token
	key        cacheKey
	prev, next *slot
}

type item struct {
	content any
	bytes   int64
	// covers is set for the answer of a look-up: the segments that it was made from.
	covers segmentList
}

// slotBytes is the memory of a slot, its item and its place in the map.
const slotBytes = 256

// NewCache returns a cache of at most limit bytes.
func NewCache(limit int64) *Cache {
	c := &Cache{owned: map[Token]map[cacheKey]*slot{}, limit: limit}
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

// Retire evicts what belongs to a root and is of no use to its successor, which is nil if the index is gone.
func (c *Cache) Retire(old, successor *Root) {
	kept := map[Token]bool{}
	if successor != nil {
		for _, owner := range successor.owners() {
			kept[owner] = true
		}
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, owner := range old.owners() {
		if kept[owner] {
			continue
		}
		for _, s := range c.owned[owner] {
			c.evict(s)
		}
	}
}

// Share offers the other connections one immutable thing for a root, in place of the last.
func (c *Cache) Share(root Token, content any, bytes int) {
	c.put(root, cacheKey{kind: keyShared}, &item{content: content, bytes: int64(bytes)})
}

// Shared returns what was last shared for a root, or nil.
func (c *Cache) Shared(root Token) any {
	held := c.find(root, cacheKey{kind: keyShared}).load()
	if held == nil {
		return nil
	}
	return held.content
}

// through returns what the cache holds under a key, or else loads it and keeps it.
func through[T any](c *Cache, owner Token, key cacheKey, load func() (content T, bytes int, err error)) (T, error) {
	return throughSlot(c, new(atomic.Pointer[slot]), owner, key, load)
}

// throughSlot is through for a caller that remembers the key's slot, and so mostly needs no lock and no hashing.
func throughSlot[T any](c *Cache, known *atomic.Pointer[slot], owner Token, key cacheKey, load func() (T, int, error)) (T, error) {
	if held := known.Load().load(); held != nil {
		return held.content.(T), nil
	}
	found := c.find(owner, key)
	if held := found.load(); held != nil {
		known.Store(found)
		return held.content.(T), nil
	}
	content, bytes, err := load()
	if err == nil {
		known.Store(c.put(owner, key, &item{content: content, bytes: int64(bytes)}))
	}
	return content, err
}

func (c *Cache) find(owner Token, key cacheKey) *slot {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.owned[owner][key]
}

// load returns nil if the slot is nil or was evicted.
func (s *slot) load() *item {
	if s == nil {
		return nil
	}
	if !s.used.Load() {
		s.used.Store(true)
	}
	return s.item.Load()
}

// put takes over the item. It returns nil if that is larger than the cache.
func (c *Cache) put(owner Token, key cacheKey, held *item) *slot {
	return c.putAt(nil, owner, key, held)
}

// putAt is put for a caller that may know the key's slot, and then needs no hashing.
func (c *Cache) putAt(s *slot, owner Token, key cacheKey, held *item) *slot {
	held.bytes += int64(len(key.value.Text()) + slotBytes)
	c.mu.Lock()
	defer c.mu.Unlock()
	if held.bytes > c.limit {
		return nil
	}
	if s == nil || s.item.Load() == nil {
		s = c.owned[owner][key]
	}
	if s == nil {
		key.value = key.value.Clone()
		s = &slot{owner: owner, key: key}
		if c.owned[owner] == nil {
			c.owned[owner] = map[cacheKey]*slot{}
		}
		c.owned[owner][key] = s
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
	slots := c.owned[s.owner]
	if delete(slots, s.key); len(slots) == 0 {
		delete(c.owned, s.owner)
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
