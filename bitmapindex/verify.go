package bitmapindex

import (
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Verify reads every stored block anew and compares the snapshot with the table. A difference is a CorruptError.
func (s *Snapshot) Verify(table Table) error {
	fresh := NewSnapshot(s.columns, s.root, s.blocks, NewCache(0))
	stored := verifier{snapshot: fresh, count: len(s.root.segments), load: fresh.segment, superseded: s.overlay.Changed()}
	if err := stored.run(table.All); err != nil {
		return err
	}
	var later *idset.Set
	for layers := s.overlay.all(); len(layers) > 0; layers = layers[:len(layers)-1] {
		l := layers[len(layers)-1]
		pending := verifier{
			snapshot: fresh, count: len(l.segments), superseded: later,
			load: func(i int) (*segment, error) { return l.segments[i], nil },
		}
		if err := pending.run(func(visit Visitor) error { return table.Some(l.live, visit) }); err != nil {
			return err
		}
		later = idset.Union(later, l.live)
	}
	return nil
}

// verifier indexes rows again, segment by segment, and compares the results with a list of segments.
type verifier struct {
	snapshot   *Snapshot
	count      int
	load       func(int) (*segment, error)
	superseded *idset.Set

	builder *builder
	loaded  int
	current *segment
	ids     *idset.Set // those of current that count
	last    int64
}

func (v *verifier) run(rows func(Visitor) error) error {
	v.builder = newBuilder(v.snapshot.columns, nil)
	err := rows(func(id int64, row []value.Value) error {
		if v.superseded.Contains(id) {
			return nil
		}
		for (v.ids == nil || id > v.last) && v.loaded < v.count {
			if err := v.advance(); err != nil {
				return err
			}
		}
		if !v.ids.Contains(id) {
			return difference("it lacks row %d of the table", id)
		}
		return v.builder.extend(id, row)
	})
	for err == nil && v.loaded < v.count {
		err = v.advance()
	}
	if err != nil {
		return err
	}
	return v.compare()
}

// advance finishes the current segment and loads the next.
func (v *verifier) advance() (err error) {
	if err := v.compare(); err != nil {
		return err
	}
	if v.current, err = v.load(v.loaded); err != nil {
		return err
	}
	v.loaded++
	v.ids, err = v.current.ids.set()
	v.ids = idset.AndNot(v.ids, v.superseded)
	v.last, _ = v.ids.Max()
	return err
}

func (v *verifier) compare() error {
	if v.current == nil {
		return nil
	}
	if id, found := idset.AndNot(v.ids, idset.FromSorted(v.builder.ids)).Min(); found {
		return difference("it has row %d, which the table lacks", id)
	}
	actual := v.builder.drain()
	for i := range actual.columns {
		if err := v.compareColumn(actual, i); err != nil {
			return err
		}
	}
	return nil
}

func (v *verifier) compareColumn(actual *segment, column int) error {
	differs := func(ids *idset.Set) error {
		id, _ := ids.Min()
		return difference("it differs from the table in row %d, column %q", id, v.snapshot.columns[column].Name)
	}
	if actual.columns[column].inexact && !v.current.columns[column].inexact {
		return differs(v.ids)
	}
	want, have := v.snapshot.entries(actual, column, Everything), v.snapshot.entries(v.current, column, Everything)
	more := want.next()
	for have.next() {
		if more && have.value == want.value && have.posting == want.posting {
			more = want.next()
			continue
		}
		ids, err := have.posting.set()
		if err != nil {
			return err
		}
		if ids = idset.AndNot(ids, v.superseded); ids == nil {
			continue
		}
		if more && value.CompareExact(want.value, have.value, want.collation) < 0 {
			break
		}
		if more && have.value == want.value {
			wanted, _ := want.posting.set() // just encoded
			ids, more = idset.Xor(ids, wanted), want.next()
		}
		if ids != nil {
			return differs(ids)
		}
	}
	if have.err == nil && more {
		wanted, _ := want.posting.set()
		return differs(wanted)
	}
	return have.err
}
