package bitmapindex

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// trial is one random table, with its index.
type trial struct {
	*testing.T
	*rand.Rand
	model    *modelTable
	snapshot *Snapshot

	size, rowsPerID int
	idStyle         int
}

func (t *trial) id(n int) value.Value {
	switch style := t.idStyle; {
	case style == 0:
		return value.Int(int64(n) + 65000)
	case style == 1:
		return value.Int(math.MinInt64 + int64(n)<<44)
	case n%3 == 0:
		return value.Int(int64(n - 50))
	case n%3 == 1:
		return value.Text(fmt.Sprint("key ", n))
	}
	return value.Blob(fmt.Sprint(n))
}

// cell draws for a column of few values, one of many of all types, one of long texts, or a set.
func (t *trial) cell(column int) value.Value {
	n := t.IntN(3 * t.size)
	switch {
	case t.IntN(50) == 0:
		return value.Null()
	case column == 0:
		return value.Int(int64(t.IntN(1 + t.IntN(12))))
	case column == 2:
		return value.Text(strings.Repeat("prefix ", 6) + fmt.Sprintf("%c%d", "aA"[t.IntN(2)], n/8))
	case column == 3:
		return value.Text(fmt.Sprintf("[%d, %d.0, %d]", n%7, n%5, n))
	case n%10 == 0:
		return value.Real(float64(n) / 4)
	case n%10 == 1:
		return value.Text(fmt.Sprint(n))
	case n%50 == 2:
		return value.Blob(fmt.Sprint(n))
	}
	return value.Int(int64(n - t.size))
}

func (t *trial) put(id value.Value) {
	t.model.rows[id] = nil
	for range 1 + t.IntN(t.rowsPerID) {
		t.model.rows[id] = append(t.model.rows[id], []value.Value{t.cell(0), t.cell(1), t.cell(2), t.cell(3)})
	}
}

func (t *trial) write() {
	var changed []value.Value
	deleting := t.IntN(4) == 0
	for range 1 + t.IntN(1+t.size>>t.IntN(12)) {
		id := t.id(t.IntN(t.size + t.size/4))
		changed = append(changed, id)
		if deleting {
			delete(t.model.rows, id)
		} else {
			t.put(id)
		}
	}
	t.snapshot = must(t.snapshot.After(t.model.shape.SortIDs(changed), t.model))
}

func (t *trial) cut(column int) Cut {
	v := t.cell(column)
	if column == 3 {
		v = value.Int(int64(t.IntN(9)))
	}
	return []Cut{Before(v), After(v), Before(v), After(v), {}, End(), After(value.Null())}[t.IntN(7)]
}

// termsOf returns the terms that an id has in a column.
func (t *trial) termsOf(id value.Value, column int) (found []value.Value) {
	for _, row := range t.model.rows[id] {
		must(0, t.model.shape.Columns[column].Terms(id, row[column], func(term value.Value) { found = append(found, term) }))
	}
	return found
}

func (t *trial) checkSpans(ids []value.Value, column int) {
	collation := t.model.shape.Columns[column].Collation
	spans := Unite([]Span{{t.cut(column), t.cut(column)}, {t.cut(column), t.cut(column)}, Point(t.cell(column))}[t.IntN(3):], collation)
	want := slices.DeleteFunc(slices.Clone(ids), func(id value.Value) bool {
		return !slices.ContainsFunc(t.termsOf(id, column), func(term value.Value) bool {
			return slices.ContainsFunc(spans, func(s Span) bool { return s.From.isBelow(term, collation) && !s.To.isBelow(term, collation) })
		})
	})
	found := must(t.snapshot.Within(column, spans, nil, nil))
	live := idset.And(found, t.snapshot.Live())
	if got := must(t.snapshot.IDs(live)); !slices.Equal(got, want) || t.snapshot.CountLive(found) != int64(len(want)) {
		t.Fatalf("column %d in %v: %d ids, counted as %d; want %d", column, spans, len(got), t.snapshot.CountLive(found), len(want))
	}
	if !idset.Equal(must(t.snapshot.Locate(want)), live) {
		t.Fatalf("the %d ids are located elsewhere", len(want))
	}
	t.checkIntegers(want)
}

// checkIntegers takes some ids to a bitmap and back, along with ids that the table lacks.
func (t *trial) checkIntegers(ids []value.Value) {
	ids = slices.DeleteFunc(ids, func(id value.Value) bool { return id.Type() != value.TypeInt })
	var present, padded idset.Accumulator
	for _, id := range ids {
		present.Add(id.Int())
		padded.Add(id.Int())
		if t.model.rows[value.Int(id.Int()+1)] == nil {
			padded.Add(id.Int() + 1)
		}
	}
	positions := must(t.snapshot.Locate(ids))
	if !idset.Equal(must(t.snapshot.PositionsOf(padded.Set())), positions) || !idset.Equal(must(t.snapshot.IntegerIDs(positions)), present.Set()) {
		t.Fatalf("%d integer ids did not survive a bitmap", len(ids))
	}
}

func (t *trial) checkSize(id value.Value, column int) {
	var want []value.Value
	for _, term := range t.termsOf(id, column) {
		if term = value.Canonical(term, t.model.shape.Columns[column].Collation); !term.IsNull() && !slices.Contains(want, term) {
			want = append(want, term)
		}
	}
	position, _, err := t.snapshot.Position(id)
	if got := must(t.snapshot.Sizes(column, int(must(position, err)>>idset.ChunkBits)))[uint16(position)]; int(got) != len(want) {
		t.Fatalf("%v has %d terms in column %d, want %v", id, got, column, want)
	}
}

func TestSnapshotsFollowARandomTable(t *testing.T) {
	for seed := range 12 {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			r := &trial{T: t, Rand: rand.New(rand.NewPCG(uint64(seed), 0)), idStyle: seed % 3, rowsPerID: 1 + seed/3%4/3*2}
			r.model = newModel(Column{}, Column{}, Column{Collation: value.NoCase}, Column{Kind: JSONSet})
			r.size = []int{60, 2500}[seed%2]
			limitSegments(t, int64(1+r.size/(1+r.IntN(5))))
			for n := range r.size {
				r.put(r.id(n))
			}
			blocks, cache := newBlocks(), NewCache([]int64{0, 50_000, 1 << 26, 1 << 26}[r.IntN(4)])
			r.snapshot = built(r.model, blocks, cache)
			for step := range 12 {
				ids := r.model.ids()
				for column := range 4 {
					r.checkSpans(ids, column)
					r.checkSize(ids[r.IntN(len(ids))], column)
				}
				if r.write(); step%3 == 2 {
					must(0, r.snapshot.Verify(r.model))
					r.snapshot = reopen(r.model, must(r.snapshot.Fold(r.model)), blocks, cache)
				}
			}
		})
	}
}

// Single writes fill a tail, overflow it by its rows or its texts, and empty it.
func TestSnapshotsFollowSingleWrites(t *testing.T) {
	for seed := range 6 {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			r := &trial{T: t, Rand: rand.New(rand.NewPCG(uint64(seed), 1)), idStyle: seed % 3, rowsPerID: 1 + seed/3*11, size: 80}
			r.model = newModel(Column{}, Column{}, Column{Collation: value.NoCase}, Column{Kind: JSONSet})
			r.snapshot = built(r.model, newBlocks(), NewCache(1<<26))
			for range 200 {
				id := r.id(r.IntN(r.size))
				r.put(id)
				switch r.IntN(20) {
				case 0:
					r.model.rows[id][0][3] = value.Text("[1" + strings.Repeat(", 2", maxTailSplitBytes) + "]")
				case 1, 2, 3:
					delete(r.model.rows, id)
				}
				r.snapshot = must(r.snapshot.After([]value.Value{id}, r.model))
				for column := range 4 {
					r.checkSpans(r.model.ids(), column)
				}
				must(0, r.snapshot.Verify(r.model))
			}
		})
	}
}

func TestATailReadsOnlyTheChangedRow(t *testing.T) {
	m := numbered(100)
	s := built(m, newBlocks(), NewCache(1<<24))
	m.read = 0
	for id := range int64(maxTailRows) {
		s = must(s.After([]value.Value{value.Int(3 * id)}, m))
	}
	if m.read != maxTailRows || s.Segments() != 2 {
		t.Errorf("%d writes read %d rows, and left %d segments", maxTailRows, m.read, s.Segments())
	}
}

func numbered(rows int) *modelTable {
	m := newModel(Column{Name: "a"})
	for n := range int64(rows) {
		m.rows[value.Int(n)] = [][]value.Value{{value.Int(n * 7919 % 1009)}}
	}
	return m
}

func TestFoldCostsLittleAndFreesSpace(t *testing.T) {
	const rows, rounds, writes = 20_000, 300, 10
	limitSegments(t, 2000)
	m, blocks, cache, random := numbered(rows), newBlocks(), NewCache(1<<24), rand.New(rand.NewPCG(1, 1))
	s := built(m, blocks, cache)
	fresh := blocks.bytes()
	m.read = 0
	for range rounds {
		changed := make([]value.Value, writes)
		for i := range changed {
			changed[i] = value.Int(random.Int64N(rows))
		}
		s = reopen(m, must(must(s.After(m.shape.SortIDs(changed), m)).Fold(m)), blocks, cache)
	}
	if m.read > 30*rounds*writes || s.Segments() > 16 || blocks.bytes() > fresh*3/2 {
		t.Errorf("%d writes read %d rows, and left %d segments of %d bytes in place of %d", rounds*writes, m.read, s.Segments(), blocks.bytes(), fresh)
	}
	gone := slices.DeleteFunc(m.ids(), func(id value.Value) bool { return id.Int()%10 == 0 })
	for _, id := range gone {
		delete(m.rows, id)
	}
	s = reopen(m, must(must(s.After(gone, m)).Fold(m)), blocks, cache)
	if err := s.Verify(m); err != nil || blocks.bytes() > fresh/5 {
		t.Errorf("a tenth of the rows take %d of %d bytes; error %v", blocks.bytes(), fresh, err)
	}
}

func TestBitmapsOutliveWritesAndFolds(t *testing.T) {
	limitSegments(t, 2000)
	m, blocks, cache := numbered(10_000), newBlocks(), NewCache(1<<24)
	s := built(m, blocks, cache)
	highest := must(blocks.Highest())
	want := must(s.Equal(0, value.Int(0))).Len() + 1
	clear(blocks.reads)
	m.rows[value.Int(-1)] = [][]value.Value{{value.Int(0)}}
	written := must(s.After([]value.Value{value.Int(-1)}, m))
	for _, s := range []*Snapshot{written, reopen(m, must(written.Fold(m)), blocks, cache)} {
		if got := must(s.Equal(0, value.Int(0))).Len(); got != want {
			t.Errorf("%d rows, want %d", got, want)
		}
	}
	for id := range blocks.reads {
		if id <= highest {
			t.Errorf("block %d was read again", id)
		}
	}
}

func TestARangeReadsRanksAndItsEnds(t *testing.T) {
	m, blocks := newModel(Column{}), newBlocks()
	for n := range int64(30_000) {
		m.rows[value.Int(n)] = [][]value.Value{{value.Int(n * 7919 % 30_000)}}
	}
	s := built(m, blocks, NewCache(1<<24))
	found := must(s.Within(0, Spans{{Before(value.Int(1001)), Before(value.Int(29_001))}}, nil, nil))
	if found.Len() != 28_000 || len(blocks.reads) > 4 {
		t.Errorf("%d rows from %d of %d blocks", found.Len(), len(blocks.reads), len(blocks.data))
	}
}

func TestVerifyNamesTheDifference(t *testing.T) {
	for want, change := range map[string]func(m *modelTable){
		"it lacks row 'new' of the table":                func(m *modelTable) { m.rows[value.Text("new")] = m.rows[value.Int(1)] },
		"it has row 7, which the table lacks":            func(m *modelTable) { delete(m.rows, value.Int(7)) },
		"it has row 99, which the table lacks":           func(m *modelTable) { delete(m.rows, value.Int(99)) },
		`it differs from the table in row 0, column "a"`: func(m *modelTable) { m.rows[value.Int(0)][0][0] = value.Real(0) },
	} {
		m := numbered(100)
		s := built(m, newBlocks(), NewCache(0))
		change(m)
		if err := s.Verify(m); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
