package portable

import (
	"bytes"
	"encoding/hex"
	"errors"
	"io/fs"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/RoaringBitmap/roaring/v2"
	"github.com/RoaringBitmap/roaring/v2/roaring64"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset/idsettest"
)

// readWithRoaring reads a blob with the reference library, in the form that its ids call for.
func readWithRoaring(t *testing.T, blob []byte, wide bool) []int64 {
	t.Helper()
	var ids []int64
	var size int64
	var err error
	if wide {
		bitmap := roaring64.New()
		size, err = bitmap.ReadFrom(bytes.NewReader(blob))
		err = errors.Join(err, bitmap.Validate())
		for _, id := range bitmap.ToArray() {
			ids = append(ids, int64(id))
		}
	} else {
		bitmap := roaring.New()
		size, err = bitmap.ReadFrom(bytes.NewReader(blob))
		err = errors.Join(err, bitmap.Validate())
		for _, id := range bitmap.ToArray() {
			ids = append(ids, int64(id))
		}
	}
	if err != nil || size != int64(len(blob)) {
		t.Fatalf("roaring read %d of %d bytes: %v", size, len(blob), err)
	}
	slices.Sort(ids)
	return ids
}

func checkDecodes(t *testing.T, blob []byte, want []int64) {
	t.Helper()
	set, err := Decode(blob)
	if err != nil || !slices.Equal(set.AppendTo(nil), want) {
		t.Fatalf("decoded %d ids, want %d others; error %v", set.Len(), len(want), err)
	}
}

func checkEncodes(t *testing.T, ids []int64) {
	t.Helper()
	set := idset.FromSorted(ids)
	blob := Append(nil, set)
	if Size(set) != len(blob) {
		t.Fatalf("Size is %d for %d bytes", Size(set), len(blob))
	}
	used := bytes.Repeat([]byte{0xFF}, len(blob)+1)
	if again := Append(used[:1], set); again[0] != 0xFF || !bytes.Equal(again[1:], blob) {
		t.Fatal("the bytes depend on what the buffer held")
	}
	checkDecodes(t, blob, ids)
	wide := len(ids) > 0 && (ids[0] < 0 || ids[len(ids)-1] > math.MaxUint32)
	if !slices.Equal(readWithRoaring(t, blob, wide), ids) {
		t.Fatal("roaring reads other ids")
	}
}

func stepped(from, to, step int64) []int64 {
	var ids []int64
	for id := from; id < to; id += step {
		ids = append(ids, id)
	}
	return ids
}

func TestSpecificationFiles(t *testing.T) {
	narrow := slices.Concat(stepped(0, 100_000, 1000), stepped(300_000, 600_000, 3), stepped(700_000, 800_000, 1))
	bucket := func(base int64) []int64 {
		return slices.Concat(stepped(base, base+0x9001, 1), stepped(base+0xA000, base+0x10001, 1),
			[]int64{base + 0x20000, base + 0x20005}, stepped(base+0x80000, base+0x90000, 2))
	}
	for name, want := range map[string][]int64{
		"bitmapwithruns.bin":    narrow,
		"bitmapwithoutruns.bin": narrow,
		"bitmap64.bin":          slices.Concat(stepped(0, 1<<16, 2), stepped(1<<32, 1<<32+1_000_000, 1), []int64{1 << 48}),
		"portable_bitmap64.bin": slices.Concat(bucket(0), bucket(1<<32)),
	} {
		t.Run(name, func(t *testing.T) {
			blob, err := os.ReadFile(filepath.Join(os.Getenv("QUORUM_DATA"), "roaring-format", name))
			if errors.Is(err, fs.ErrNotExist) {
				t.Skip("set QUORUM_DATA to a folder that holds the format's test files in roaring-format")
			}
			if err != nil {
				t.Fatal(err)
			}
			checkDecodes(t, blob, want)
			checkEncodes(t, want)
		})
	}
}

func TestBoundaries(t *testing.T) {
	for _, ids := range [][]int64{
		nil, {0}, {-1}, {math.MaxUint32}, {math.MaxUint32 + 1}, {math.MinInt64, -1, 0, math.MaxInt64},
		stepped(0, 2*4096, 2), stepped(0, 2*4097, 2), stepped(0, 1<<16, 1), stepped(-3<<16, 4<<16, 1),
		stepped(0, 1<<32, 1<<16),
		stepped(0, cookieNoRuns<<32, 1<<32), stepped(0, cookieRuns<<32, 1<<32), // bucket counts that look like cookies
	} {
		checkEncodes(t, ids)
	}
}

func TestAgreesWithRoaring(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for round := range 300 {
		keys := idsettest.Keys(random, 6)
		if round%2 == 0 {
			keys = []int64{0, 1, 2, 9, 10, math.MaxUint16}[random.IntN(6):]
		}
		ids := idsettest.IDs(random, keys)
		checkEncodes(t, ids)

		narrow, wide := roaring.New(), roaring64.New()
		for _, id := range ids {
			narrow.Add(uint32(id))
			wide.Add(uint64(id))
		}
		if round%3 == 0 {
			narrow.RunOptimize()
			wide.RunOptimize()
		}
		theirs := []interface{ ToBytes() ([]byte, error) }{wide, narrow}
		for _, bitmap := range theirs[:2-round%2] {
			blob, err := bitmap.ToBytes()
			if err != nil {
				t.Fatal(err)
			}
			checkDecodes(t, blob, ids)
		}
	}
}

func fromHex(t testing.TB, text string) []byte {
	t.Helper()
	blob, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		t.Fatal(err)
	}
	return blob
}

var damaged = []struct {
	hex  string
	want error
}{
	{"", errHeader},
	{"68656c6c6f2c20776f726c64", errHeader},
	{"3a300000 01000100", errHeader},
	{"3a300000 00000100", errTruncated},
	{"3b30ffff", errTruncated},
	{"ffffffff 00000000", errTruncated},
	{"3a300000 00000000 00", errTrailing},
	{"00000000 00000000 00", errTrailing},
	{"3a300000 01000000 00000000 11000000 0100", errOffset},
	{"3a300000 01000000 00000100 10000000 0100 0100", errOrder},
	{"3a300000 02000000 01000000 01000000 18000000 1a000000 0100 0100", errOrder},
	{"3a300000 01000000 00000010 10000000" + strings.Repeat("ff", bitsetBytes), errCount},
	{"3b300000 01 00000000 0000", errCount},
	{"3b300000 01 00000100 0100 ffff0100", errRun},
	{"3b300000 01 00000300 0200 00000100 01000100", errOrder},
	{"3b300000 01 00000000 ffff", errTruncated},
	{"02000000 00000000 05000000 3a300000 00000000 05000000 3a300000 00000000", errOrder},
}

func TestDamageIsNamed(t *testing.T) {
	for _, test := range damaged {
		if _, err := Decode(fromHex(t, test.hex)); !errors.Is(err, ErrInvalid) || !errors.Is(err, test.want) {
			t.Errorf("%.80s: got %v, want %v", test.hex, err, test.want)
		}
	}
}

func TestOtherWritersHabitsAreAccepted(t *testing.T) {
	touchingRuns, emptyBucket := "3b300000 01 00000300 0200 00000100 02000100", "01000000 00000000 07000000 3a300000 00000000"
	checkDecodes(t, fromHex(t, touchingRuns), []int64{0, 1, 2, 3})
	checkDecodes(t, fromHex(t, emptyBucket), nil)
	checkDecodes(t, make([]byte, 8), nil)
}

func TestTruncationIsRefusedBeforeAnyBuilding(t *testing.T) {
	for _, base := range []int64{0, -1 << 17} {
		blob := Append(nil, idset.FromSorted(slices.Concat(
			stepped(base, base+9000, 2), stepped(base+1<<16, base+4<<16, 1), []int64{1 << 20, 1 << 21})))
		for size := range blob {
			if _, err := Decode(blob[:size]); !errors.Is(err, ErrInvalid) {
				t.Fatalf("%d of %d bytes: %v", size, len(blob), err)
			}
		}
		if n := testing.AllocsPerRun(5, func() { _, _ = validate(blob[:len(blob)-1]) }); n != 0 {
			t.Errorf("checking a blob makes %v allocations", n)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, test := range damaged {
		f.Add(fromHex(f, test.hex))
	}
	for _, ids := range [][]int64{nil, {1, 5, 1 << 17}, {-5, 7, 1 << 40}, stepped(0, 5<<16, 1), stepped(0, 9000, 2)} {
		f.Add(Append(nil, idset.FromSorted(ids)))
	}
	f.Fuzz(func(t *testing.T, blob []byte) {
		set, err := Decode(blob)
		if err != nil {
			if !errors.Is(err, ErrInvalid) {
				t.Fatal(err)
			}
			return
		}
		if set.MemoryBytes() > 40*len(blob) {
			t.Fatalf("%d bytes became %d", len(blob), set.MemoryBytes())
		}
		if again, err := Decode(Append(nil, set)); err != nil || !idset.Equal(again, set) {
			t.Fatalf("the set changed when written and read: %v", err)
		}
	})
}

func BenchmarkCodec(b *testing.B) {
	for name, step := range map[string]int64{"runs": 1, "dense": 3, "medium": 40, "sparse": 1000} {
		set := idset.FromSorted(stepped(0, 200_000, step))
		blob := Append(nil, set)
		b.Run("append/"+name, func(b *testing.B) {
			for b.Loop() {
				blob = Append(blob[:0], set)
			}
		})
		b.Run("decode/"+name, func(b *testing.B) {
			for b.Loop() {
				if _, err := Decode(blob); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
