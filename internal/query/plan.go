package query

import (
	"encoding/binary"

	"github.com/sqlite-quorum/sqlite-quorum/internal/catalog"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/criteria"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// plan is a call's arguments, read and tied to their table. It holds no results, and never changes once it is built.
type plan interface {
	isCurrent(*Session) (bool, error)
}

// planMemos is what the calls of one plan leave for the next. It lives beside the plan.
type planMemos struct {
	criteria, filter criteria.Memos
}

// family keeps apart the plans of functions that read the same arguments differently.
type family byte

const (
	symmetricFamily family = iota
	similarFamily
	nearestFamily
	fuzzyFamily
	facetsFamily
)

// A plan takes about ten times the bytes of its text.
const (
	maxCachedPlans     = 1024
	maxCachedPlanBytes = 1 << 20
)

// planCache spares a repeated query its parsing. When it is full, it is emptied.
type planCache struct {
	entries map[string]*cacheEntry
	bytes   int
	key     []byte
}

type cacheEntry struct {
	plan     plan
	memos    planMemos
	reliance catalog.Reliance
}

// keyOf returns a borrowed key for the arguments, or nil if they are too large to keep. A bitmap is not part of the plan.
func (c *planCache) keyOf(f family, arguments []value.Value) []byte {
	c.key = append(c.key[:0], byte(f))
	for _, argument := range arguments {
		c.key = append(c.key, byte(argument.Type()))
		if argument.Type() != value.TypeText {
			continue
		}
		if len(c.key)+len(argument.Text()) > maxCachedPlanBytes {
			return nil
		}
		c.key = binary.AppendUvarint(c.key, uint64(len(argument.Text())))
		c.key = append(c.key, argument.Text()...)
	}
	return c.key
}

func (s *Session) keepPlan(key string, entry *cacheEntry) {
	c := &s.plans
	if c.entries == nil || len(c.entries) >= maxCachedPlans || c.bytes+len(key) > maxCachedPlanBytes {
		c.entries = map[string]*cacheEntry{}
		c.bytes = 0
		s.env.ForgetTerms()
	}
	c.entries[key] = entry
	c.bytes += len(key)
}

// planFor returns the plan that build made of the same arguments, if it is still current, or builds it.
// All plans of one family must have the same type.
func planFor[Plan plan](s *Session, f family, arguments []value.Value, build func() (Plan, error)) (Plan, *planMemos, error) {
	var none Plan
	borrowedKey := s.plans.keyOf(f, arguments)
	entry := s.plans.entries[string(borrowedKey)]
	routines := s.env.Routines()
	if entry != nil && routines.Holds(&entry.reliance) {
		current, err := entry.plan.isCurrent(s)
		if err != nil {
			return none, nil, err
		}
		if current {
			return entry.plan.(Plan), &entry.memos, nil
		}
	}
	key := string(borrowedKey)
	var built Plan
	reliance, err := routines.Watch(func() (err error) {
		built, err = build()
		return err
	})
	if err != nil {
		return none, nil, err
	}
	entry = &cacheEntry{plan: built, reliance: reliance}
	if key != "" {
		s.keepPlan(key, entry)
	}
	return built, &entry.memos, nil
}
