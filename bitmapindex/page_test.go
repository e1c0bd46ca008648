package bitmapindex

import (
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// skewedTable has so many rows. Two thirds hold 0, and the others an even number from -100 to 98.
type skewedTable int64

func (skewedTable) valueOf(id int64) int64 {
	if id%3 != 0 {
		return 0
	}
	return id/3%100*2 - 100
}

func (t skewedTable) All(visit Visitor) error { return t.Some(idset.Range(0, int64(t)-1), visit) }

func (t skewedTable) Some(ids *idset.Set, visit Visitor) error {
	for _, id := range ids.AppendTo(nil) {
		if err := visit(id, []value.Value{value.Int(t.valueOf(id))}); err != nil {
			return err
		}
	}
	return nil
}

type countingBlocks struct {
	fuzzBlocks
	reads map[int64]int
}

func (b *countingBlocks) Get(id int64) (string, error) {
	b.reads[id]++
	return b.fuzzBlocks.Get(id)
}

func (b *countingBlocks) Append(dst []byte, id int64) ([]byte, error) {
	block, err := b.Get(id)
	return append(dst, block...), err
}

// A page may be read once for its large posting, and once more to be cached for its other values.
func TestLookUpsReadAPageAtMostTwice(t *testing.T) {
	const table = skewedTable(60000)
	columns, blocks := []Column{{Name: "a"}}, &countingBlocks{}
	root, err := Build(columns, table, blocks)
	if err != nil {
		t.Fatal(err)
	}
	// Quarters give each page absent values too.
	var values []float64
	for v := -110.0; v <= 110; v += 0.25 {
		values = append(values, v)
	}
	rows := map[float64]int64{}
	for id := range int64(table) {
		rows[float64(table.valueOf(id))]++
	}
	for _, first := range []float64{0, -2, -0.5} {
		blocks.reads = map[int64]int{}
		s := NewSnapshot(columns, root, blocks, NewCache(1<<24))
		for _, v := range append([]float64{first}, values...) {
			if ids, err := s.Equal(0, value.Real(v)); err != nil || ids.Len() != rows[v] {
				t.Fatalf("%d rows hold %v, want %d; error %v", ids.Len(), v, rows[v], err)
			}
		}
		for id, reads := range blocks.reads {
			if reads > 2 {
				t.Errorf("starting at %v, block %d was read %d times", first, id, reads)
			}
		}
	}
}
