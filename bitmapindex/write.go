package bitmapindex

import (
	"cmp"
	"slices"
	"sort"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Build indexes the whole table in new blocks. Like Fold it changes no block
// that is there, so that the old root holds until the caller stores the new one.
func Build(columns []Column, table Table, blocks Blocks) (*Root, error) {
	w := writer{root: &Root{Token: NewToken()}, blocks: blocks}
	b := newBuilder(columns, w.store)
	b.strict = true
	return w.root, b.build(table.All, b.add)
}

// Fold returns a root with the pending changes in it. It indexes the
// segments that they touch again, and writes the pages that came out differently.
func (s *Snapshot) Fold(table Table) (*Root, error) {
	w := writer{root: &Root{Token: NewToken()}, blocks: s.blocks, reusable: map[uint32]blockRef{}}
	changed := s.overlay.Changed()
	var reread idset.Accumulator
	reread.AddSet(changed)
	for i, ref := range s.root.segments {
		if !s.root.touches(i, changed) {
			w.root.segments = append(w.root.segments, ref)
			continue
		}
		old, err := s.segment(i)
		if err != nil {
			return nil, err
		}
		if err := old.ids.addTo(&reread); err != nil {
			return nil, err
		}
		old.eachPage(func(p *page) { w.reusable[p.ref.sum] = p.ref })
	}

	kept := slices.Clone(w.root.segments)
	b := newBuilder(s.columns, w.store)
	rows := func(visit Visitor) error { return table.Some(reread.Set(), visit) }
	err := b.build(rows, func(id int64, row []value.Value) error {
		// A new segment must not reach across one that is kept.
		for ; len(kept) > 0 && kept[0].first < id; kept = kept[1:] {
			if err := b.flush(); err != nil {
				return err
			}
		}
		return b.add(id, row)
	})
	slices.SortFunc(w.root.segments, func(a, b segmentRef) int { return cmp.Compare(a.first, b.first) })
	return w.root, err
}

// touches reports whether segment i is the place of any of the ids.
func (r *Root) touches(i int, ids *idset.Set) bool {
	var next [1]int64
	rest := ids.Iterator()
	if i > 0 {
		rest.MoveTo(r.segments[i].first)
	}
	return rest.NextMany(next[:]) == 1 && r.placeOf(next[0]) == i
}

// placeOf returns the segment whose range takes id. The first and the last reach to the ends.
func (r *Root) placeOf(id int64) int {
	return max(0, sort.Search(len(r.segments), func(i int) bool { return r.segments[i].first > id })-1)
}

// Sweep deletes the blocks that the root does not use, those of an interrupted write among them.
func (r *Root) Sweep(columns int, blocks Blocks) error {
	var used idset.Accumulator
	for _, ref := range r.segments {
		s, err := ref.read(blocks, columns)
		if err != nil {
			return err
		}
		used.Add(ref.block.id)
		s.eachPage(func(p *page) { used.Add(p.ref.id) })
	}
	return blocks.Retain(used.Set())
}

func (r segmentRef) read(blocks Blocks, columns int) (*segment, error) {
	block, err := r.block.read(blocks)
	if err != nil {
		return nil, err
	}
	return decodeSegment(block, columns)
}

// writer stores segments and lists them in a root.
type writer struct {
	root     *Root
	blocks   Blocks
	reusable map[uint32]blockRef // by checksum
}

func (w *writer) store(s *segment) (err error) {
	s.eachPage(func(p *page) {
		if err == nil {
			p.ref, err = w.put(p.data)
		}
	})
	if err != nil {
		return err
	}
	ref, err := w.put(s.encode())
	w.root.segments = append(w.root.segments, segmentRef{first: s.first, block: ref})
	return err
}

func (w *writer) put(block string) (blockRef, error) {
	sum := checksum(block)
	if ref, found := w.reusable[sum]; found {
		if old, err := w.blocks.Get(ref.id); err != nil || old == block {
			return ref, err
		}
	}
	id, err := w.blocks.Put(block)
	return blockRef{id, sum}, err
}
