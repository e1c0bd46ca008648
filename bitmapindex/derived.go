package bitmapindex

import "github.com/sqlite-quorum/sqlite-quorum/internal/value"

// Rows returns the number of rows, live or dead, of the segment at a place.
func (o *Overlay) Rows(place int) int { return o.segments[place].rows }

// Derive returns something that is computed from the segment at a place and from nothing else, through
// the cache. The name must mean the same on every connection, and what load makes must never change.
func Derive[T any](s *Snapshot, place int, name string, load func() (content T, bytes int, err error)) (T, error) {
	owner, key := s.derivedKey(place, name)
	return through(s.cache, owner, key, load)
}

func (s *Snapshot) derivedKey(place int, name string) (Token, cacheKey) {
	ref := s.segments[place]
	owner, _ := s.partKey(ref, keyDerived, 0)
	return owner, cacheKey{kind: keyDerived, number: int64(ref.token), value: value.Text(name)}
}
