package main

import (
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
)

func TestOptimizeAndCheckVisitEveryIndex(t *testing.T) {
	path, db := partsDatabase(t, indexParts, `CREATE VIRTUAL TABLE "it's second" USING bitmap_index(parts, size)`,
		"UPDATE parts SET size = 11 WHERE id <= 5")
	quorum(t, "check", path).ends(exitOK, "it's second: ok", "parts_idx: ok; 600 rows", "5 pending changes")
	quorum(t, "optimize", path).ends(exitOK, "it's second: folded in 5 pending changes", "parts_idx: folded in 5")
	db.Want("0 0", "SELECT pending FROM bitmap_index_status")
	quorum(t, "optimize", "--rebuild", path).ends(exitOK, "parts_idx: rebuilt; 600 rows, 13 bitmaps")
}

func TestStaleIndexFailsCheckUntilOptimized(t *testing.T) {
	path, db := partsDatabase(t, indexParts, "CREATE VIRTUAL TABLE sizes USING bitmap_index(parts, size)")
	db.Run("DROP TRIGGER " + sqltext.Name(db.Text("SELECT min(name) FROM sqlite_schema WHERE type = 'trigger' AND name LIKE '%parts_idx%'")))
	quorum(t, "check", path).ends(exitFailure, "parts_idx: FAILED: stale: ", "sizes: ok", "1 of 2 indexes failed")
	quorum(t, "optimize", path).ends(exitOK, "parts_idx: rebuilt, as it was stale: ")
	quorum(t, "check", path).ends(exitOK, "parts_idx: ok")
}

func TestNoIndexIsAFailure(t *testing.T) {
	path, _ := partsDatabase(t)
	for _, command := range []string{"check", "optimize"} {
		quorum(t, command, path).ends(exitFailure, "no bitmap index")
	}
}
