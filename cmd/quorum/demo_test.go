package main

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestDemo(t *testing.T) {
	result := quorum(t, "demo", "--rows=5000").ends(exitOK, "5,000 homes", "USING bitmap_index(listings)",
		"FROM threshold(6,", `"filter": [`, `"top": 5`, "FROM match_facets(4,", "midtown", "FROM similar(1, 10)")
	if count := strings.Count(result.out, "for the same 5 rows"); count < 3 {
		t.Errorf("%d full answers in:\n%s", count, result.out)
	}
}

func TestDemoSavesOnlyToANewFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "demo.db")
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	quorumReading(cancelled, t, "", "demo", "--save", path).ends(exitInterrupted)
	if _, err := os.Stat(path); err == nil {
		t.Error("an interrupted demo left its file")
	}
	quorum(t, "demo", "--rows=1", "--save", path).ends(exitOK)
	quorum(t, "demo", "--rows=9", "--save", path).ends(exitFailure, "needs a new file")
	quorum(t, "check", path).ends(exitOK, "listings_idx: ok; 1 row,")
}
