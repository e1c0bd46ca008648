package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

func TestOptimizeUpgradesFormat1(t *testing.T) {
	const oldPins = "SELECT tbl_name FROM sqlite_schema WHERE name GLOB 'quorum_pin_[0-9]*'"
	fixture, err := os.ReadFile(filepath.Join(sqltest.Root(), "test", "faulttest", "testdata", "format1.db"))
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "format1.db")
	if err := os.WriteFile(path, fixture, 0o600); err != nil {
		t.Fatal(err)
	}
	db := sqltest.Open(t, path, "DROP TABLE imported")

	// An index that fails keeps no other from its upgrade.
	quorum(t, "optimize", path).ends(exitFailure, "idx: folded in", "whole: FAILED", "Replaced the index tables and pins")
	db.Want("", oldPins)
	db.Want("2|id event token", "SELECT format, (SELECT group_concat(name, ' ') FROM pragma_table_info('idx_log')) FROM idx_meta")
	db.Run("DROP TABLE whole")
	quorum(t, "check", path).ends(exitOK, "idx: ok", "raters: ok")
}
