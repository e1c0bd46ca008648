package main

import "testing"

func TestCommandsOnKeysOfAnyType(t *testing.T) {
	path, db := partsDatabase(t, "UPDATE parts SET serial = CASE id WHEN 1 THEN '007' WHEN 2 THEN '7' WHEN 3 THEN x'c0ffee' END WHERE id <= 3")
	quorum(t, "index", path, "parts", "color", "size", "--key", "serial").ends(exitOK, "600 rows")
	db.Run("UPDATE parts SET serial = 'moved' WHERE id = 4")
	quorum(t, "check", path).ends(exitOK, "ok; 600 rows", "2 pending changes")

	want := db.Text("SELECT count(*) FROM parts WHERE color = 'red' OR size < 4")
	quorum(t, "compare", path, "1", "color = 'red'", "size < 4").ends(exitOK, "agree on "+want+" rows.")
	quorum(t, "bench", "--db", path, "--table", "parts_idx", "--algorithms", "scancount", "--repeat", "1us", "--out", t.TempDir()).
		ends(exitOK, "gave the same rows")
	quorum(t, "sql", path, "SELECT quorum_key FROM threshold(1, 'size >= 0')").ends(exitOK, "007", "moved", "S600")
	quorum(t, "sql", path, "SELECT id FROM threshold(1, 'size >= 0')").ends(exitFailure, "quorum_key")
	quorum(t, "optimize", path).ends(exitOK, "folded in 2 pending changes")
	quorum(t, "optimize", "--rebuild", path).ends(exitOK, "600 rows")
}

func TestCompareFindsADifferenceAmongTextKeys(t *testing.T) {
	path := alteredDatabase(t, "CREATE VIRTUAL TABLE parts_idx USING bitmap_index(parts, color, key=serial)")
	quorum(t, "compare", path, "1", "color = 'red'").ends(exitFailure, "auto differs from the row scan in 1 row")
	quorum(t, "check", path).ends(exitFailure, "S300")
}

func TestCommandsNameTheRowOfABadKey(t *testing.T) {
	path, db := partsDatabase(t, "CREATE VIRTUAL TABLE parts_idx USING bitmap_index(parts, color, key=size); UPDATE parts SET size = 2.5 WHERE id = 42")
	for _, args := range [][]string{
		{"index", path, "parts", "--key", "size", "--name", "other"}, {"check", path}, {"optimize", path},
		{"compare", path, "1", "color = 'red'"}, {"bench", "--db", path, "--table", "parts_idx", "--out", t.TempDir()},
	} {
		quorum(t, args...).ends(exitFailure, "row 42 of parts has the key 2.5")
	}
	db.Run("DELETE FROM parts WHERE id = 42")
	quorum(t, "check", path).ends(exitOK)
}
