package bitmapindex

import (
	"maps"
	"slices"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// modelTable has the rows of each id.
type modelTable struct {
	shape *Shape
	rows  map[value.Value][][]value.Value
	read  int
}

func newModel(columns ...Column) *modelTable {
	return &modelTable{shape: &Shape{Columns: columns}, rows: map[value.Value][][]value.Value{}}
}

func (m *modelTable) ids() []value.Value { return m.shape.SortIDs(slices.Collect(maps.Keys(m.rows))) }

func (m *modelTable) All(visit Visitor) error { return m.Some(m.ids(), visit) }

func (m *modelTable) Some(ids []value.Value, visit Visitor) error {
	for _, id := range ids {
		for _, row := range m.rows[id] {
			m.read++
			if err := visit(id, row); err != nil {
				return err
			}
		}
	}
	return nil
}

// memoryBlocks counts how often each block is read.
type memoryBlocks struct {
	data  map[int64]string
	reads map[int64]int
}

func newBlocks() *memoryBlocks { return &memoryBlocks{map[int64]string{}, map[int64]int{}} }

func (b *memoryBlocks) Read(id int64, use func(string) error) error {
	b.reads[id]++
	return use(b.data[id])
}

func (b *memoryBlocks) Highest() (highest int64, err error) {
	for id := range b.data {
		highest = max(highest, id)
	}
	return highest, nil
}

func (b *memoryBlocks) Put(id int64, block string) error {
	b.data[id] = block
	return nil
}

func (b *memoryBlocks) Delete(first, last int64) error {
	maps.DeleteFunc(b.data, func(id int64, _ string) bool { return first <= id && id <= last })
	return nil
}

func (b *memoryBlocks) bytes() (total int) {
	for _, block := range b.data {
		total += len(block)
	}
	return total
}

func limitSegments(t testing.TB, rows int64) {
	before := SegmentRows.Swap(rows)
	t.Cleanup(func() { SegmentRows.Store(before) })
}

func must[T any](result T, err error) T {
	if err != nil {
		panic(err)
	}
	return result
}

// reopen stores a root as its owner would, and opens it from its bytes.
func reopen(m *modelTable, root *Root, blocks Blocks, cache *Cache) *Snapshot {
	decoded := must(DecodeRoot(root.Encode(), 2))
	must(0, decoded.Sweep(blocks))
	return must(Open(m.shape, decoded, blocks, cache))
}

func built(m *modelTable, blocks Blocks, cache *Cache) *Snapshot {
	return reopen(m, must(Build(m.shape, m, blocks)), blocks, cache)
}
