package bitmapindex

import (
	"encoding/binary"
	"errors"
	"fmt"
	"reflect"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

var fuzzColumns = []Column{{Name: "a", Collation: value.NoCase}, {Name: "b", Kind: JSONSet}}

// fuzzTable has the rows with these ids, whose values follow from them.
type fuzzTable []int64

func (t fuzzTable) All(visit Visitor) error { return t.Some(idset.FromSorted(t), visit) }

func (t fuzzTable) Some(ids *idset.Set, visit Visitor) error {
	kinds := []value.Value{value.Null(), value.Int(-5), value.Real(1.5), value.Text("x"), value.Text("X"), value.Blob("\x00")}
	for _, id := range t {
		if !ids.Contains(id) {
			continue
		}
		if err := visit(id, []value.Value{kinds[uint64(id)%6], value.Text(fmt.Sprintf("[7, %d]", id%2))}); err != nil {
			return err
		}
	}
	return nil
}

// fuzzBlocks holds the block with id n at n - 1.
type fuzzBlocks []string

func (b *fuzzBlocks) Get(id int64) (string, error) {
	if id < 1 || id > int64(len(*b)) {
		return "", nil
	}
	return (*b)[id-1], nil
}

func (b *fuzzBlocks) Put(block string) (int64, error) {
	*b = append(*b, block)
	return int64(len(*b)), nil
}

func (*fuzzBlocks) Retain(*idset.Set) error { return nil }

func (b *fuzzBlocks) refer(id int64) blockRef {
	block, _ := b.Get(id)
	return blockRef{id, checksum(block)}
}

// FuzzStoredBytes feeds the decoders of roots, segments, pages and postings. It puts every
// checksum right first, since otherwise no change would get past them.
func FuzzStoredBytes(f *testing.F) {
	var dense fuzzTable
	for id := range int64(300) {
		dense = append(dense, id+id/7)
	}
	table := fuzzTable{-1 << 40, -1, 0, 1, 2, 3, 4, 70000}
	for _, rows := range []fuzzTable{table, dense} {
		var blocks fuzzBlocks
		root, err := Build(fuzzColumns, rows, &blocks)
		if err != nil {
			f.Fatal(err)
		}
		encoded := root.Encode()
		f.Add(encoded[:len(encoded)-4], blocks[len(blocks)-1], blocks[0], blocks[1])
	}
	f.Fuzz(func(t *testing.T, rootBytes, segmentBytes, firstPage, secondPage string) {
		failed := func(err error) bool {
			t.Helper()
			if err != nil && !IsCorrupt(err) && !errors.Is(err, ErrInexact) {
				t.Fatalf("an error that does not tell of corruption: %v", err)
			}
			return err != nil
		}
		_, err := DecodeRoot(rootBytes)
		failed(err)
		root, err := DecodeRoot(string(binary.LittleEndian.AppendUint32([]byte(rootBytes), checksum(rootBytes))))
		if failed(err) {
			root = &Root{segments: make([]segmentRef, 1)}
		} else if again, err := DecodeRoot(root.Encode()); err != nil || !reflect.DeepEqual(again, root) {
			t.Fatalf("the root %+v came back as %+v, %v", root, again, err)
		}
		blocks := &fuzzBlocks{firstPage, secondPage, segmentBytes}
		if s, err := decodeSegment(segmentBytes, len(fuzzColumns)); !failed(err) {
			s.eachPage(func(p *page) { p.ref = blocks.refer(p.ref.id) })
			(*blocks)[2] = s.encode()
		}
		root.segments = root.segments[:min(len(root.segments), 4)]
		for i := range root.segments {
			root.segments[i].block = blocks.refer(3)
		}
		overlay, err := (*Overlay)(nil).With(idset.Range(1, 2), fuzzColumns, table)
		failed(err)
		stored := NewSnapshot(fuzzColumns, root, blocks, NewCache(1<<12))
		for _, s := range []*Snapshot{stored, stored.With(overlay, root.Token+1)} {
			readEverything(s, table, failed)
		}
	})
}

func readEverything(s *Snapshot, table Table, failed func(error) bool) {
	_, err := s.Universe()
	failed(err)
	for column := range fuzzColumns {
		_, err = s.Equal(column, value.Text("x"))
		failed(err)
		_, err = s.Within(column, Spans{{After(value.Int(0)), End()}}, nil)
		failed(err)
		_, err = s.Where(column, "", func(values []value.Value, accept func(int) error) error {
			if len(values) == 0 {
				return nil
			}
			return accept(len(values) - 1)
		}, nil)
		failed(err)
		listing, err := s.List(column, Everything)
		for more := !failed(err); more; {
			_, ids, err := listing.Next()
			more = !failed(err) && ids != nil
		}
	}
	failed(s.Verify(table))
	if root, err := s.Fold(table); !failed(err) {
		failed(root.Sweep(len(fuzzColumns), s.blocks))
	}
}
