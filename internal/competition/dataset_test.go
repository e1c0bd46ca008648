package competition

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

// drawn lists the inputs of a query in sorted order.
func drawn(data Dataset, seed uint64, n, prototypes int) string {
	var lists []string
	for _, input := range data.draw(rand.New(rand.NewPCG(seed, 0)), n, prototypes) {
		lists = append(lists, fmt.Sprint(input.AppendTo(nil)))
	}
	slices.Sort(lists)
	return strings.Join(lists, "")
}

func TestGeneratedBitmapsHaveTheReportsShape(t *testing.T) {
	runs := map[string]int{}
	for _, data := range Synthetic() {
		for _, input := range data.draw(rand.New(rand.NewPCG(1, 1)), 8, 0) {
			if input.Len() != syntheticIDs || idset.AndLen(input, data.universe) != syntheticIDs {
				t.Errorf("%s: %d ids, %d of them in range", data.Name, input.Len(), idset.AndLen(input, data.universe))
			}
			for _, chunk := range input.Chunks() {
				runs[data.Name] += len(chunk.AppendRuns(nil))
			}
		}
		if first := drawn(data, 1, 1, 0); first != drawn(data, 1, 1, 0) || first == drawn(data, 2, 1, 0) {
			t.Errorf("%s: the seed does not decide the bitmap", data.Name)
		}
	}
	for _, density := range []string{"dense", "moderate", "sparse"} {
		if runs["clustered-"+density] >= runs["uniform-"+density] {
			t.Errorf("clustered-%s is no more clustered than uniform: %v", density, runs)
		}
	}
}

// archiveOf writes a zip file of the members, given as name and text in turn.
func archiveOf(t *testing.T, members ...string) string {
	t.Helper()
	var content bytes.Buffer
	archive := zip.NewWriter(&content)
	for member := range slices.Chunk(members, 2) {
		w, err := archive.Create(member[0])
		if err == nil {
			_, err = w.Write([]byte(member[1]))
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	return saved(t, archive, &content)
}

func saved(t *testing.T, archive *zip.Writer, content *bytes.Buffer) string {
	t.Helper()
	file := filepath.Join(t.TempDir(), "mine.zip")
	if err := errors.Join(archive.Close(), os.WriteFile(file, content.Bytes(), 0o600)); err != nil {
		t.Fatal(err)
	}
	return file
}

func TestArchive(t *testing.T) {
	data, err := ReadArchive(t.Context(), archiveOf(t, "d/", "", "d/a", "3,1, 2,\r\n", "d/.junk", "x", "b", "-5\n9000000000", "c", ""))
	if err != nil {
		t.Fatal(err)
	}
	if got := drawn(data, 1, 6, 0); data.Name != "mine" || got != "[-5 9000000000][-5 9000000000][1 2 3][1 2 3][][]" {
		t.Errorf("%s gives %s", data.Name, got)
	}
}

func TestRealArchive(t *testing.T) {
	bitmaps, err := readMembers(t.Context(), sqltest.SharedData(t, "bitmaps/wikileaks-noquotes.zip"))
	if err != nil || len(bitmaps) != 200 || totalLen(bitmaps) != 275_355 {
		t.Errorf("%d bitmaps of %d ids, error %v", len(bitmaps), totalLen(bitmaps), err)
	}
}

func TestBadArchives(t *testing.T) {
	var content bytes.Buffer
	huge := zip.NewWriter(&content)
	if _, err := huge.CreateRaw(&zip.FileHeader{Name: "a", UncompressedSize64: maxArchiveBytes + 1}); err != nil {
		t.Fatal(err)
	}
	for file, want := range map[string]string{
		archiveOf(t):               "mine.zip: the archive holds no bitmaps",
		archiveOf(t, "a", "1,2.5"): `mine.zip: member "a": "2.5" is not a 64-bit integer`,
		archiveOf(t, "a", strings.Repeat("1", 100000)): `mine.zip: member "a": bufio.Scanner: token too long`,
		saved(t, huge, &content):                       "more than the limit of 1024 MiB",
		"dataset_test.go":                              "not a valid zip file",
	} {
		if _, err := ReadArchive(t.Context(), file); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
