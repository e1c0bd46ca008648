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
	if err := g.prepare(values, poll); err != nil {
		return nil, err
	}
	sets := make([]*idset.Set, len(values))
	for i, v := range values {
		spans := Spans{Point(v)}
		collect := s.collector(column, spans)
		fromRoot := func() (*idset.Set, error) {
			if last, gathered := g.last[value.Canonical(v, g.collation)]; gathered {
				return g.set(last)
			}
			return s.collectStored(collect)
		}
		var err error
		if sets[i], err = s.lookUpWith(spans.key(column), memoOf(i), fromRoot, collect); err == nil && i%1024 == 1023 {
			err = poll()
		}
		if err != nil {
			return nil, err
		}
	}
	return sets, nil
}

// gathering is the stored postings of some values, in one linked list for each.
type gathering struct {
	snapshot  *Snapshot
	column    int
	collation value.Collation
	// last and a link's before count from 1 in links.
	last  map[value.Value]int
	links []link
}

type link struct {
	posting posting
	before  int
}

// prepare gathers the values that are not cached, if they are many enough.
func (g *gathering) prepare(values []value.Value, poll func() error) error {
	s := g.snapshot
	if len(s.root.segments) < 2 {
		return nil
	}
	first, err := s.segment(0)
	if err != nil {
		return err
	}
	var missing []value.Value
	for _, v := range values {
		if _, found := s.cache.find(s.root.Token, Spans{Point(v)}.key(g.column)).load(s.root.Token); !found {
			missing = append(missing, v)
		}
	}
	if len(missing) <= lookUpsPerPage*len(first.columns[g.column].pages) {
		return nil
	}
	g.last = make(map[value.Value]int, len(missing))
	for _, v := range missing {
		g.last[value.Canonical(v, g.collation)] = 0
	}
	_, err = s.collectStored(func(of *segment, _ *idset.Accumulator) error {
		if err := g.read(of); err != nil {
			return err
		}
		return poll()
	})
	return err
}

func (g *gathering) read(of *segment) error {
	if of.columns[g.column].inexact {
		return ErrInexact
	}
	e := g.snapshot.entries(of, g.column, Everything)
	for e.next() {
		v := value.Canonical(e.value, g.collation)
		if before, wanted := g.last[v]; wanted {
			g.links = append(g.links, link{e.posting, before})
			g.last[v] = len(g.links)
		}
	}
	return e.err
}

func (g *gathering) set(last int) (*idset.Set, error) {
	var ids idset.Accumulator
	for at := last; at > 0; at = g.links[at-1].before {
		if err := g.links[at-1].posting.addTo(&ids); err != nil {
			return nil, err
		}
	}
	return ids.Set(), nil
}
