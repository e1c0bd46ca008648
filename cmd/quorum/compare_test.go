package main

import (
	"strings"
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

// alteredDatabase returns a file of indexed parts in which row 300 has turned from red to tan, unknown to SQLite.
func alteredDatabase(t *testing.T, index string) string {
	t.Helper()
	path, db := partsDatabase(t, index)
	if err := db.Close(); err != nil {
		t.Fatal(err)
	}
	// The bytes of row 300 are its color, its size of 0, which takes none, and its serial.
	writeFile(t, path, strings.ReplaceAll(string(readFile(t, path)), "redS300", "tanS300"))
	return path
}

func TestChangeBehindSQLitesBackIsFound(t *testing.T) {
	path := alteredDatabase(t, indexParts)
	quorum(t, "compare", path, "1", "color = 'red'").ends(exitFailure, "auto differs from the row scan in 1 row", "quorum check")
	quorum(t, "check", path).ends(exitFailure, "parts_idx: FAILED", "--rebuild")
	quorum(t, "optimize", "--rebuild", path).ends(exitOK)
	quorum(t, "check", path).ends(exitOK)
}
