package bitmapindex

import (
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/portable"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// The targets put every checksum right, since otherwise no change would get past them.

// fuzzModel is small, and yet has every kind of block: its long texts fill several pages.
func fuzzModel() *modelTable {
	m := newModel(Column{Name: "a", Collation: value.NoCase}, Column{Name: "b", Kind: JSONSet})
	m.shape.StoredKey = func(id int64) (value.Value, error) { return value.Int(id), nil }
	ids := []value.Value{value.Int(-1 << 40), value.Int(0), value.Int(1), value.Int(70000), value.Text("007"), value.Text("k"), value.Blob("k")}
	kinds := []value.Value{value.Null(), value.Int(-5), value.Real(1.5), value.Text("x"), value.Text("X"), value.Blob("\x00")}
	for i, id := range ids {
		m.rows[id] = [][]value.Value{{kinds[i%6], value.Text(fmt.Sprintf("[7, %d]", i%2))}}
	}
	for i := range 3 {
		long := fmt.Sprint(i, strings.Repeat("z", pageBytes/2))
		m.rows[value.Int(int64(2+i))] = [][]value.Value{{value.Text(long), value.Text(`["` + long + `"]`)}}
	}
	return m
}

// failed lets only those errors pass that tell of the stored bytes.
func failed(t *testing.T, err error) bool {
	t.Helper()
	if err != nil && !IsCorrupt(err) && !errors.Is(err, ErrInexact) && !errors.As(err, new(*NotIntegerError)) &&
		!strings.Contains(err.Error(), "not a JSON array") {
		t.Fatalf("an error that does not tell of corruption: %v", err)
	}
	return err != nil
}

func withChecksum(body string) string {
	return string(binary.LittleEndian.AppendUint32([]byte(body), checksum(body)))
}

func FuzzRoot(f *testing.F) {
	limitSegments(f, 4)
	m, blocks := fuzzModel(), newBlocks()
	s := must(built(m, blocks, NewCache(0)).After([]value.Value{value.Int(0)}, m))
	encoded := must(s.Fold(m)).Encode()
	f.Add(encoded[:len(encoded)-4])
	f.Fuzz(func(t *testing.T, body string) {
		_, err := DecodeRoot(body, 2)
		failed(t, err)
		root, err := DecodeRoot(withChecksum(body), 2)
		if failed(t, err) {
			return
		}
		if again, err := DecodeRoot(root.Encode(), 2); err != nil || again.Encode() != root.Encode() {
			t.Fatalf("the root %+v came back as %+v, %v", root, again, err)
		}
		if len(root.segments) <= 8 {
			readEverything(t, m, root, blocks)
		}
	})
}

// FuzzBlocks replaces one block of a segment: its own, a page of ids or of entries, ranks or sizes.
func FuzzBlocks(f *testing.F) {
	m := fuzzModel()
	ref := must(InMemory(m.shape, m)).segments[0]
	if ref.inMemory.columns[0].decoded.Load().ranks == nil || ref.inMemory.columns[1].decoded.Load().sizes == nil {
		f.Fatal("the sample lacks ranks or sizes")
	}
	store := func(number uint8, replacement string) (*Root, *memoryBlocks) {
		blocks := newBlocks()
		put := func(data string) blockRef {
			next := len(blocks.data)
			if next == int(number) {
				data = replacement
			}
			blocks.data[int64(1+next)] = data
			return blockRef{int64(next), checksum(data)}
		}
		stored := *ref
		stored.inMemory, stored.firstBlock, stored.head = nil, 1, put(ref.inMemory.encode(put))
		return &Root{segments: []*segmentRef{&stored}, dead: []posting{{}}}, blocks
	}
	_, sound := store(255, "")
	for id, block := range sound.data {
		f.Add(uint8(id-1), block)
	}
	f.Fuzz(func(t *testing.T, number uint8, replacement string) {
		root, blocks := store(number%uint8(len(sound.data)), replacement)
		readEverything(t, m, root, blocks)
	})
}

// FuzzFormat1 feeds the reader of format 1 a segment and its pages.
func FuzzFormat1(f *testing.F) {
	m := fuzzModel()
	gaps := func(v value.Value, data string) []byte {
		return append(appendNumber(appendValue(nil, v), len(data)<<1), data...)
	}
	roaring := portable.Append(nil, idset.FromSorted([]int64{1, 3}))
	bitmap := append(appendNumber(appendValue(nil, value.Int(7)), len(roaring)<<1|1), roaring...)
	f.Add(string(appendText([]byte{2, 0}, "\x01\x02")), string(gaps(value.Null(), "\x01")), string(gaps(value.Text("x"), "\x03")), string(bitmap))
	f.Add(string(appendText([]byte{2, 1}, string(roaring))), string(bitmap), "", string(gaps(value.Int(1), "\x01\x01")))
	f.Fuzz(func(t *testing.T, ids, first, second, third string) {
		blocks := newBlocks()
		blocks.data = map[int64]string{1: first, 2: second, 3: third}
		page := func(dst []byte, floor value.Value, id int64) []byte {
			return appendRef(appendValue(dst, floor), blockRef{id, checksum(blocks.data[id])})
		}
		head := page(page(page(append([]byte(ids), 2, 0, 3), value.Null(), 1), value.Int(1), 2), value.Text("x"), 3)
		blocks.data[4] = string(page(append(head, 0, 1), value.Null(), 3))
		body := appendRef(append(appendText(appendToken(nil, 1), ""), 1, 2), blockRef{4, checksum(blocks.data[4])})
		_, err := DecodeRoot(withChecksum(ids), 1)
		failed(t, err)
		readEverything(t, m, must(DecodeRoot(withChecksum(string(body)), 1)), blocks)
	})
}

// FuzzPosting has the two ways of reading a posting agree, and each list of rows survive being written.
func FuzzPosting(f *testing.F) {
	for _, rows := range [][]uint16{nil, {5}, {1, 300, 65535}, {0, 2, 3, 5, 7, 9}, {70, 71, 72, 73, 74, 75, 76, 77, 900}} {
		f.Add(appendPosting(nil, rows), uint16(65535))
	}
	f.Fuzz(func(t *testing.T, encoded []byte, lastRow uint16) {
		d := decoder{rest: string(encoded)}
		p, size := d.posting(), int(lastRow)+1
		var plane simd.Plane
		rows, err := p.appendRows(nil, size)
		if failed(t, err) != failed(t, p.orInto(&plane, size)) {
			t.Fatalf("only one reader fails: %v", err)
		}
		if err != nil {
			return
		}
		for _, row := range rows {
			plane[row/64] ^= 1 << (row % 64)
		}
		if plane != simd.Zeros || !slices.Equal(must(newPosting(rows).appendRows(nil, size)), rows) {
			t.Fatalf("the rows %v are read in two ways", rows)
		}
	})
}

// FuzzLexicon spells rows from any page of lengths and q-grams.
func FuzzLexicon(f *testing.F) {
	for q := range uint8(3) {
		m := newModel(Column{Name: "name", Kind: QGrams, Q: 2 + int(q)})
		for i, name := range []string{"anna", "né", "", "bananas"} {
			m.rows[value.Int(int64(i))] = [][]value.Value{{value.Text(name)}}
		}
		f.Add(q, must(InMemory(m.shape, m)).segments[0].inMemory.columns[0].decoded.Load().pages.block(0).data)
	}
	f.Fuzz(func(t *testing.T, q uint8, page string) {
		const rows = 4
		lexicon, err := deriveLexicon(2+int(q%7), rows, walkInMemory([]pageRef{{block: block{data: page}}}))
		if failed(t, err) {
			return
		}
		for row := range uint16(rows) {
			for _, spelling := range lexicon.Spellings(row) {
				if text := lexicon.Text(spelling); utf8.RuneCountInString(text) > MaxSpelledLength {
					t.Fatalf("row %d is spelled %q", row, text)
				}
			}
		}
	})
}

func readEverything(t *testing.T, m *modelTable, root *Root, blocks *memoryBlocks) {
	stored, err := Open(m.shape, root, blocks, NewCache(1<<14))
	if failed(t, err) {
		return
	}
	readSnapshot(t, m, stored)
	written, err := stored.After([]value.Value{value.Int(1), value.Int(2), value.Text("k")}, m)
	if failed(t, err) {
		return
	}
	readSnapshot(t, m, written)
	written.blocks = &memoryBlocks{maps.Clone(blocks.data), blocks.reads}
	folded, err := written.Fold(m)
	if !failed(t, err) {
		failed(t, folded.Sweep(written.blocks))
	}
}

func readSnapshot(t *testing.T, m *modelTable, s *Snapshot) {
	check := func(_ any, err error) { failed(t, err) }
	check(s.IDs(s.Live()))
	check(s.IntegerIDs(s.Live()))
	check(s.PositionsOf(idset.Range(-1, 70000)))
	check(s.NumberLikeID())
	check(s.KeysSortAsIDs())
	for column := range m.shape.Columns {
		check(s.Equal(column, value.Text("x")))
		check(s.Within(column, Spans{{After(value.Int(-9)), Before(value.Text("y"))}}, nil, nil))
		check(s.Within(column, Spans{{After(value.Text("0")), End()}}, nil, nil))
		many := slices.Repeat([]value.Value{value.Text("x"), value.Int(7), value.Real(1.5)}, 4*lookUpsPerPage)
		check(s.EqualEach(column, many, func(int) *Memo { return new(Memo) }, func() error { return nil }))
		check(s.Where(column, "", func(values []value.Value, accept func(int) error) error {
			if len(values) == 0 {
				return nil
			}
			return accept(len(values) - 1)
		}, nil))
		for place := range s.Segments() {
			check(s.Sizes(column, place))
		}
		for _, rows := range []*idset.Set{s.Live(), idset.And(s.Live(), idset.Range(0, 0))} {
			check(nil, s.Frequencies(column, rows, func() error { return nil }, func(Frequency) {}))
		}
		listing, err := s.List(column, Everything)
		for more := !failed(t, err); more; {
			_, ids, err := listing.Next()
			more = !failed(t, err) && ids != nil
		}
	}
	failed(t, s.Verify(m))
}
