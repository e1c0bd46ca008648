package main

import (
	"context"
	"encoding/csv"
	"image/png"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func contentOf(t *testing.T, folder, file string) *strings.Reader {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(folder, file))
	if err != nil {
		t.Fatal(err)
	}
	return strings.NewReader(string(content))
}

func TestBenchLeavesTheTableAndThePictures(t *testing.T) {
	path, _ := partsDatabase(t, indexParts)
	t.Chdir(t.TempDir())
	quorum(t, "bench", "clustered-dense", "--db", path, "--table", "parts", "--table", "parts_idx",
		"--competition=small", "--algorithms=SSum,dsk(0.02),sopckt,ssum", "--repeat=1ns", "--limit=5ms").
		ends(exitOK, "clustered-dense\n", "parts_idx\n", "auto / best", "dsk(0.02)", "in 78 cells", "gave the same rows")
	records, err := csv.NewReader(contentOf(t, "quorum-bench", "results.csv")).ReadAll()
	if want := 1 + 78*4; err != nil || len(records) != want {
		t.Errorf("%d records, want %d; error %v", len(records), want, err)
	}
	for _, file := range []string{"winners.png", "auto.png", "time-by-n.png", "time-by-t.png"} {
		if _, err := png.Decode(contentOf(t, "quorum-bench", file)); err != nil {
			t.Errorf("%s: %v", file, err)
		}
	}
}

func TestBenchOnTheSampleWithAutoAlone(t *testing.T) {
	quorum(t, "bench", "sample", "--algorithms=auto", "--negate", "--queries=2", "--repeat=1ns", "--out", t.TempDir()).
		ends(exitOK, "sample, negated\n", "in 21 cells")
}

func TestBenchRefusesBadArgumentsBeforeAnyWork(t *testing.T) {
	path, _ := partsDatabase(t)
	t.Chdir(t.TempDir())
	for _, test := range []struct {
		code    int
		message string
		args    []string
	}{
		{exitUsage, `no algorithm "fast"`, []string{"--algorithms=fast"}},
		{exitUsage, "--competition must be one of", []string{"--competition=huge"}},
		{exitUsage, "--queries must be from 1 to 100", []string{"--queries=0"}},
		{exitUsage, "--repeat and --limit must be above zero", []string{"--limit=0s"}},
		{exitUsage, "--db and --table must be used together", []string{"--table=parts"}},
		{exitUsage, "at most 30 data sets", strings.Fields(strings.Repeat("sample ", 31))},
		{exitFailure, `no data set "uniform": give a .zip file`, []string{"uniform-dense", "uniform"}},
		{exitFailure, "missing.zip", []string{"missing.zip"}},
		{exitFailure, "missing.db: no such database file", []string{"--db=missing.db", "--table=parts"}},
		{exitFailure, `table "prats": there is no such table`, []string{"--db", path, "--table=prats"}},
		{exitFailure, "--out: ", []string{"uniform-dense", "--out", path}},
	} {
		if got := quorum(t, append([]string{"bench"}, test.args...)...).ends(test.code, test.message); got.out != "" {
			t.Errorf("%v printed %s", test.args, got.out)
		}
	}
	if left, err := os.ReadDir("."); err != nil || len(left) > 0 {
		t.Errorf("the refusals left %v, error %v", left, err)
	}
}

func TestBenchStopsWhenInterrupted(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	quorumReading(ctx, t, "", "bench", "uniform-sparse", "--out", t.TempDir()).ends(exitInterrupted, "interrupted")
}
