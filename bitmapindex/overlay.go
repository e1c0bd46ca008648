package bitmapindex

import (
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
)

// Overlay is the present state of the rows that changed since a Root was stored.
// It is immutable, and nil when nothing changed.
type Overlay struct {
	changed *idset.Set
	layers  []layer // oldest and largest first
}

// layer indexes, in memory, the rows of some ids as they were when it was made.
type layer struct {
	// live is those of its ids, deleted ones included, that no later layer has.
	live     *idset.Set
	read     int64
	segments []*segment
}

// Changed returns the ids whose stored bits no longer count.
func (o *Overlay) Changed() *idset.Set {
	if o == nil {
		return nil
	}
	return o.changed
}

// With returns the overlay after more ids changed. A new layer absorbs those that are not
// much larger, so there are few layers and a row is read again only as their sizes double.
func (o *Overlay) With(changed *idset.Set, columns []Column, table Table) (*Overlay, error) {
	if changed.IsEmpty() {
		return o, nil
	}
	next := &Overlay{changed: idset.Union(o.Changed(), changed)}
	if o != nil {
		next.layers = slices.Clone(o.layers)
	}
	for n := len(next.layers); n > 0 && next.layers[n-1].read < 2*changed.Len(); n-- {
		changed = idset.Union(changed, next.layers[n-1].live)
		next.layers = slices.Delete(next.layers, n-1, n)
	}
	for i := range next.layers {
		next.layers[i].live = idset.AndNot(next.layers[i].live, changed)
	}
	top := layer{live: changed, read: changed.Len()}
	b := newBuilder(columns, top.add)
	if err := table.Some(changed, b.add); err != nil {
		return nil, err
	}
	if err := b.flush(); err != nil {
		return nil, err
	}
	next.layers = append(next.layers, top)
	return next, nil
}

func (l *layer) add(s *segment) error {
	l.segments = append(l.segments, s)
	return nil
}

// MemoryBytes estimates the memory that the overlay keeps alive.
func (o *Overlay) MemoryBytes() int {
	bytes := o.Changed().MemoryBytes()
	for _, l := range o.all() {
		bytes += l.live.MemoryBytes()
		for _, s := range l.segments {
			bytes += s.memoryBytes()
		}
	}
	return bytes
}

func (o *Overlay) all() []layer {
	if o == nil {
		return nil
	}
	return o.layers
}

// InMemory indexes the whole table without storing or caching anything.
func InMemory(columns []Column, table Table) (*Snapshot, error) {
	var whole layer
	var ids idset.Accumulator
	b := newBuilder(columns, func(s *segment) error {
		whole.segments = append(whole.segments, s)
		return s.ids.addTo(&ids)
	})
	if err := table.All(b.add); err != nil {
		return nil, err
	}
	if err := b.flush(); err != nil {
		return nil, err
	}
	whole.live = ids.Set()
	return NewSnapshot(columns, &Root{}, nil, NewCache(0)).With(&Overlay{whole.live, []layer{whole}}, NewToken()), nil
}
