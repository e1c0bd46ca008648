package faulttest

import (
	"bytes"
	"compress/bzip2"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

const (
	format      = "SELECT format FROM idx_meta"
	definitions = "SELECT name, sql FROM sqlite_schema ORDER BY name"
	// oldObjects counts the tables and pins that are as format 1 made them.
	oldObjects = `SELECT count(*) FROM sqlite_schema WHERE name GLOB 'quorum_pin_[0-9]*'
		OR (name GLOB '*_log' OR name GLOB '*_data') AND sql GLOB '*PRIMARY KEY*'`
)

// copyFixture returns the path of a copy of a database in testdata.
func copyFixture(t *testing.T, name string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join("testdata", name))
	must(t, err)
	if strings.HasSuffix(name, ".bz2") {
		content, err = io.ReadAll(bzip2.NewReader(bytes.NewReader(content)))
		must(t, err)
	}
	path := tempPath(t)
	must(t, os.WriteFile(path, content, 0o600))
	return path
}

// oneIndexInFormat1 returns the path of a small database whose only index, idx, has pending changes.
func oneIndexInFormat1(t *testing.T) string {
	t.Helper()
	path := copyFixture(t, "format1.db")
	db := sqltest.Open(t, path+"?_sync=0", "DROP TABLE grams; DROP TABLE raters; DROP TABLE whole; DROP TABLE ratings; DROP TABLE imported; VACUUM")
	db.Want("1", format)
	must(t, db.Close())
	return path
}

// onEachSQLite runs a test in this process, and in the system's shell.
func onEachSQLite(t *testing.T, test func(t *testing.T, open func(dsn string) client)) {
	t.Run("linked", func(t *testing.T) { test(t, func(dsn string) client { return sqltest.Open(t, dsn) }) })
	t.Run("shell", func(t *testing.T) {
		test(t, func(dsn string) client { return startLoadedShell(t, dsn, ".dbconfig defensive on") })
	})
}

func wantOf(t *testing.T, c client, want, sql string) {
	t.Helper()
	if got, err := c.Try(sql); got != want || err != nil {
		t.Errorf("%s\n got: %.600s, %v\nwant: %s", sql, got, err, want)
	}
}

func TestFormat1OfSeveralSegments(t *testing.T) {
	wantBothRight := func(t *testing.T, c client) {
		t.Helper()
		for name, id := range map[string]string{"idx": "id", "keyed": "k"} {
			wantOf(t, c, "1", `SELECT (SELECT count(*) || ' ' || sum(id * id * matches) FROM at_most(2, 'a = 1', 'b > ''x''', '{"table": "`+name+`"}'))
				IS (SELECT count(*) || ' ' || sum(i * i * m) FROM (SELECT `+id+` AS i, max(a IS 1) + max(ifnull(b > 'x', 0)) AS m FROM t GROUP BY 1))`)
			wantOf(t, c, "1", `SELECT (SELECT group_concat(quote(value) || row_count)
					FROM match_facets(1, 'a < 3', '{"table": "`+name+`", "filter": "a > 0", "columns": ["b"]}'))
				IS (SELECT group_concat(quote(b) || n) FROM (SELECT b, count(DISTINCT `+id+`) AS n FROM t
					WHERE `+id+` IN (SELECT `+id+` FROM t GROUP BY 1 HAVING max(a < 3) AND max(a > 0)) GROUP BY b ORDER BY n DESC, b))`)
		}
		wantOf(t, c, "ok ok", "SELECT state FROM bitmap_index_status")
	}
	onEachSQLite(t, func(t *testing.T, open func(string) client) {
		path := copyFixture(t, "format1_segments.db.bz2")
		reader := open("file:" + path + "?mode=ro")
		wantBothRight(t, reader)
		wantOf(t, reader, "0", optimizeAll)

		// The old triggers log for a program that lacks the extension, a REPLACE on two columns included.
		_, err := sqltest.TryShell(t, path, "REPLACE INTO t(a, b, u) VALUES (1, 'y', 8); UPDATE t SET a = 1 WHERE id = 99000;")
		must(t, err)
		wantBothRight(t, reader)

		writer := open(path)
		wantOf(t, writer, "", optimize)
		wantOf(t, writer, "2|1|6", "SELECT ("+format+"), (SELECT format FROM keyed_meta), ("+oldObjects+")")
		wantOf(t, writer, "", "REPLACE INTO t(a, b, u) VALUES (2, 'y', 9)")
		wantBothRight(t, reader)

		wantOf(t, writer, "2", optimizeAll)
		wantOf(t, writer, "2|2|0", "SELECT ("+format+"), (SELECT format FROM keyed_meta), ("+oldObjects+")")
		wantOf(t, writer, "0", optimizeAll)
		wantOf(t, writer, "", "REPLACE INTO t(a, b, u) VALUES (1, 'y', 10)")
		wantBothRight(t, reader)
	})
}

func TestCommandsUpgradeTheBlocksInTheOldTables(t *testing.T) {
	inTrigger := "CREATE TRIGGER user AFTER UPDATE ON t WHEN new.id = 5 BEGIN " + optimize + " END; UPDATE t SET a = 1 WHERE id < 9; DROP TRIGGER user"
	for _, command := range []string{optimize, rebuild, inTrigger, "BEGIN;" + optimize + answer + "; ROLLBACK;" + optimize} {
		db := sqltest.Open(t, oneIndexInFormat1(t)+"?_sync=0")
		objects := db.Text(definitions)
		db.Run(command)
		db.Want("2", format)
		db.Want(objects, definitions)
		wantRight(t, db, "rowid")
		db.Run("REPLACE INTO t(a, u) VALUES (1, 40); VACUUM")
		wantRight(t, db, "rowid")
		db.Run("DELETE FROM t WHERE id = 1; DELETE FROM idx_log")
		wantStale(t, db, "rowid", "its log was emptied", optimize)
	}
}

func TestOptimizeUpgradesAnIndexWithNothingPending(t *testing.T) {
	db := sqltest.Open(t, copyFixture(t, "format1.db"), "DELETE FROM imported WHERE rowid > 8; DELETE FROM whole_log")
	db.Want("0|ok", "SELECT pending, state FROM bitmap_index_status WHERE name = 'whole'")
	db.Run("INSERT INTO whole(whole) VALUES ('optimize')")
	db.Want("2", "SELECT format FROM whole_meta")
}

func TestUpgradedFileEqualsANewOne(t *testing.T) {
	script, err := os.ReadFile("testdata/format1.sql")
	must(t, err)
	fresh := sqltest.Memory(t, string(script))
	onEachSQLite(t, func(t *testing.T, open func(string) client) {
		path := copyFixture(t, "format1.db")
		wantOf(t, open(path), "4", optimizeAll)
		db := sqltest.Open(t, path)
		db.Want(fresh.Text(definitions), definitions)
		for _, name := range []string{"idx", "grams", "raters", "whole"} {
			db.Want(fresh.Text("SELECT * FROM "+name), "SELECT * FROM "+name)
		}
		db.Want("ok", "PRAGMA integrity_check")
	})
}

func TestUpgradeFollowsRenames(t *testing.T) {
	db := sqltest.Open(t, oneIndexInFormat1(t), "ALTER TABLE t RENAME mixed TO other; ALTER TABLE t RENAME TO v")
	db.Want("1", optimizeAll)
	db.Want("a b u other g tags words", "SELECT DISTINCT column_name FROM idx")
	db.Run("ALTER TABLE v RENAME TO t")
	wantRight(t, db, "rowid")
}

func TestUpgradeWaitsForOtherStatements(t *testing.T) {
	db := sqltest.Open(t, oneIndexInFormat1(t))
	objects := db.Text(definitions)
	db.WantError("SQLite refuses while another statement reads", "SELECT quorum_optimize() FROM t")
	db.Want(objects, definitions)
	db.Want("1", format)
	db.Run("BEGIN;" + optimizeAll + answer + "; ROLLBACK")
	db.Want(objects, definitions)
	wantRight(t, db, "rowid")
}
