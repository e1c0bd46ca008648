package bitmapindex

import (
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// A page may be read once for its large posting, and once more to be cached for the values that it lacks.
func TestLookUpsReadAPageAtMostTwice(t *testing.T) {
	// Two thirds of the rows hold 0, and the others an even number from -100 to 98.
	m, rows := newModel(Column{Name: "a"}), map[float64]int64{}
	for id := range int64(60000) {
		v := int64(0)
		if id%3 == 0 {
			v = id/3%100*2 - 100
		}
		m.rows[value.Int(id)] = [][]value.Value{{value.Int(v)}}
		rows[float64(v)]++
	}
	blocks := newBlocks()
	root := must(Build(m.shape, m, blocks))
	// Quarters give each page absent values too.
	var values []float64
	for v := -110.0; v <= 110; v += 0.25 {
		values = append(values, v)
	}
	for _, first := range []float64{0, -2, -0.5} {
		clear(blocks.reads)
		s := must(Open(m.shape, root, blocks, NewCache(1<<24)))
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
