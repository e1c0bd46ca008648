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
	g := gathering{snapshot: s, column: column, collation: s.shape.Columns[column].Collation}
	if err := g.gather(values, poll); err != nil {
		return nil, err
	}
	// More would only evict one another, and all else.
	_, limit := s.cache.Usage()
	room := limit / 2
	sets := make([]*idset.Set, len(values))
	for i, v := range values {
		var err error
		spans := Spans{Point(v)}
		if g.indexes == nil || g.indexes[i] < 0 {
			sets[i], err = s.Within(column, spans, memoOf(i), nil)
		} else {
			sets[i] = idset.FromChunks(g.found[g.indexes[i]])
			room -= s.keepIf(room > 0, spans.key(column), sets[i], s.memoFor(column, memoOf(i)))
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

// keepIf may cache an answer, and returns the memory that this took.
func (s *Snapshot) keepIf(wanted bool, key cacheKey, positions *idset.Set, memo *Memo) int64 {
	if !wanted {
		return 0
	}
	answer := s.answerItem(positions)
	held := s.cache.put(s.root.lineage, key, answer)
	if memo != nil {
		memo.slot, memo.lineage = held, s.root.lineage
	}
	return answer.bytes
}

// gathering is the positions of some values.
type gathering struct {
	snapshot  *Snapshot
	column    int
	collation value.Collation

	found [][]idset.Chunk
	// indexes has each value's index in found, or -1 if it is cached. It is nil if nothing was gathered.
	indexes []int32
	indexOf map[value.Value]int32
}

// gather reads the values that are not cached, if they are many enough.
func (g *gathering) gather(values []value.Value, poll func() error) error {
	s := g.snapshot
	if len(s.segments) < 2 || len(values) <= lookUpsPerPage {
		return nil
	}
	first, err := s.reader(0, g.column)
	if err != nil || len(values) <= lookUpsPerPage*first.pages.len() {
		return err
	}
	indexes, missing := make([]int32, len(values)), len(values)
	for i, v := range values {
		if s.cache.find(s.root.lineage, Spans{Point(v)}.key(g.column)).load() != nil {
			indexes[i] = -1
			missing--
		}
	}
	if missing <= lookUpsPerPage*first.pages.len() {
		return nil
	}
	g.indexes, g.indexOf = indexes, make(map[value.Value]int32, missing)
	for i, v := range values {
		if indexes[i] >= 0 {
			indexes[i] = g.index(value.Canonical(v, g.collation))
		}
	}
	g.found = make([][]idset.Chunk, len(g.indexOf))
	for place := range s.segments {
		if err := g.read(place); err != nil {
			return err
		}
		if err := poll(); err != nil {
			return err
		}
	}
	return nil
}

func (g *gathering) index(v value.Value) int32 {
	index, known := g.indexOf[v]
	if !known {
		index = int32(len(g.indexOf))
		g.indexOf[v] = index
	}
	return index
}

// read adds the chunks of one segment. The entries that equal one value come together.
func (g *gathering) read(place int) error {
	r, err := g.snapshot.exactReader(place, g.column)
	if err != nil {
		return err
	}
	rows, current := union{rows: r.ref.rows}, int32(0)
	err = r.eachKeptEntry(func(v value.Value, p posting) error {
		index, wanted := g.indexOf[value.Canonical(v, g.collation)]
		if !wanted {
			return nil
		}
		if index != current {
			g.found[current] = rows.drainTo(g.found[current], place)
			current = index
		}
		return rows.add(p)
	})
	g.found[current] = rows.drainTo(g.found[current], place)
	return err
}
