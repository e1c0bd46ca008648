package bitmapindex

import (
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// lookUpsPerPage is about how many look-ups take as long as reading all of a page's entries.
const lookUpsPerPage = 8

// EqualEach is Equal for each of many values. One by one, each would search every segment; so where
// that is quicker, it reads the column once. It stops on an error from poll, which it calls now and then.
func (s *Snapshot) EqualEach(column int, values []value.Value, memoOf func(int) *Memo, poll func() error) ([]*idset.Set, error) {
	g := gathering{snapshot: s, column: column, collation: s.columns[column].Collation}
	if err := g.gather(values, poll); err != nil {
		return nil, err
	}
	// More would only evict one another, and all else.
	_, limit := s.cache.Usage()
	room := limit / 2
	sets := make([]*idset.Set, len(values))
	for i, v := range values {
		var err error
		if spans := (Spans{Point(v)}); g.places == nil || g.places[i] < 0 {
			sets[i], err = s.Within(column, spans, memoOf(i))
		} else if stored := g.found[g.places[i]].Set(); room > 0 {
			room -= int64(stored.MemoryBytes() + slotBytes)
			fromRoot := func() (*idset.Set, error) { return stored, nil }
			sets[i], err = s.lookUpWith(spans.key(column), memoOf(i), fromRoot, s.collector(column, spans))
		} else {
			sets[i], err = s.patch(stored, s.collector(column, spans))
		}
		if err == nil && i%1024 == 1023 {
			err = poll()
		}
		if err != nil {
			return nil, err
		}
	}
	return sets, nil
}

// gathering is the stored ids of some values.
type gathering struct {
	snapshot  *Snapshot
	column    int
	collation value.Collation

	found []idset.Accumulator
	// places has each value's place in found, or -1 if it is cached. It is nil if nothing was gathered.
	places  []int32
	placeOf map[value.Value]int32
}

// gather reads the values that are not cached, if they are many enough.
func (g *gathering) gather(values []value.Value, poll func() error) error {
	s := g.snapshot
	if len(s.root.segments) < 2 {
		return nil
	}
	first, err := s.segment(0)
	if err != nil {
		return err
	}
	places, missing := make([]int32, len(values)), len(values)
	for i, v := range values {
		if _, found := s.cache.find(s.root.Token, Spans{Point(v)}.key(g.column)).load(s.root.Token); found {
			places[i], missing = -1, missing-1
		}
	}
	if missing <= lookUpsPerPage*len(first.columns[g.column].pages) {
		return nil
	}
	g.places, g.placeOf = places, make(map[value.Value]int32, missing)
	for i, v := range values {
		if places[i] >= 0 {
			places[i] = g.place(value.Canonical(v, g.collation))
		}
	}
	g.found = make([]idset.Accumulator, len(g.placeOf))
	_, err = s.collectStored(func(of *segment, _ *idset.Accumulator) error {
		if err := g.read(of); err != nil {
			return err
		}
		return poll()
	})
	return err
}

func (g *gathering) place(v value.Value) int32 {
	place, known := g.placeOf[v]
	if !known {
		place = int32(len(g.placeOf))
		g.placeOf[v] = place
	}
	return place
}

func (g *gathering) read(of *segment) error {
	if of.columns[g.column].inexact {
		return ErrInexact
	}
	e := g.snapshot.entries(of, g.column, Everything)
	for e.next() {
		if place, wanted := g.placeOf[value.Canonical(e.value, g.collation)]; wanted {
			if err := e.posting.addTo(&g.found[place]); err != nil {
				return err
			}
		}
	}
	return e.err
}
