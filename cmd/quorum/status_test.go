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

func TestDamageIsReportedAndRebuilt(t *testing.T) {
	for _, damage := range []string{
		"UPDATE parts_idx_data SET block = x'00' WHERE id = (SELECT min(id) FROM parts_idx_data)",
		"UPDATE parts_idx_data SET block = x'00' WHERE id = (SELECT max(id) FROM parts_idx_data)",
		"DELETE FROM parts_idx_data",
		"UPDATE parts_idx_meta SET root = x'00'",
		"DELETE FROM parts_idx_meta",
		"DROP TABLE parts_idx_data",
	} {
		t.Run(damage, func(t *testing.T) {
			path, _ := partsDatabase(t, indexParts, "CREATE VIRTUAL TABLE sizes USING bitmap_index(parts, size)", damage)
			quorum(t, "check", path).ends(exitFailure, "parts_idx: FAILED: ", `(repair it with "quorum optimize`, "sizes: ok", "1 of 2 indexes failed")
			quorum(t, "optimize", "--rebuild", path).ends(exitOK, "parts_idx: rebuilt", "sizes: rebuilt; 600 rows")
			quorum(t, "check", path).ends(exitOK, "parts_idx: ok; 600 rows")
		})
	}
}
