package main

import (
	"bytes"
	"os"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/threshold"
)

func TestCompareRunsEveryAlgorithm(t *testing.T) {
	path, db := partsDatabase(t, indexParts)
	want := db.Text("SELECT count(*) FROM parts WHERE (color = 'red') + (size IN (1, 2)) + 2 * (size > 6) >= 2")
	result := quorum(t, "compare", path, "50%", "[color] = 'red'", `["size IN (1, 2)"]`, `{"where": "size > 6", "weight": 2}`).
		ends(exitOK, "agree on "+want+" rows.", "│ scan ", "│ size IN (1, 2) ", "│       3 │       60 │      60 │ █")
	for _, algorithm := range threshold.Algorithms() {
		result.ends(exitOK, "│ "+algorithm.String()+" ")
	}
}

func TestCompareNamesBadInput(t *testing.T) {
	path, _ := partsDatabase(t, indexParts, "CREATE TABLE boxes (size)")
	quorum(t, "compare", path, "1", "colour = 1").ends(exitFailure, "colour")
	quorum(t, "compare", path, "two", "color = 1").ends(exitFailure, "two")
	quorum(t, "compare", path, "1", "size = 1").ends(exitFailure, "boxes", "parts")
	quorum(t, "compare", path, "1", "size = 1", "--table=boxes").ends(exitOK, "agree on 0 rows", "no index answers")
}

func TestChangeBehindSQLitesBackIsFound(t *testing.T) {
	path, db := partsDatabase(t, indexParts)
	if err := db.Close(); err != nil {
		t.Fatal(err)
	}
	// The bytes of row 300 are its color, its size of 0, which takes none, and its serial.
	file, err := os.ReadFile(path)
	if err == nil {
		err = os.WriteFile(path, bytes.ReplaceAll(file, []byte("redS300"), []byte("tanS300")), 0o644)
	}
	if err != nil {
		t.Fatal(err)
	}
	quorum(t, "compare", path, "1", "color = 'red'").ends(exitFailure, "auto differs from the row scan in 1 row", "quorum check")
	quorum(t, "check", path).ends(exitFailure, "parts_idx: FAILED", "--rebuild")
	quorum(t, "optimize", "--rebuild", path).ends(exitOK)
	quorum(t, "check", path).ends(exitOK)
}
