package faulttest

import (
	"os"
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

// imported is what .import makes: a table whose rowids nothing holds in place.
const imported = `CREATE TABLE t(a INT, b TEXT, u INT);
	INSERT INTO t(rowid, a, b, u) VALUES (2, 1, 'x', 10), (5, 2, 'y', 20), (6, 1, 'y', 40), (9, 3, 'x', 70);`

const (
	pendingChanges = "UPDATE t SET a = 3 WHERE u = 20; DELETE FROM t WHERE u = 40; INSERT INTO t(a, b, u) VALUES (1, 'x', 80);"
	objectNames    = "SELECT name FROM sqlite_schema ORDER BY name"
)

func TestStaysOK(t *testing.T) {
	for name, change := range map[string]string{
		"VACUUM":          "VACUUM",
		"ANALYZE":         "ANALYZE; REINDEX",
		"added column":    "ALTER TABLE t ADD c DEFAULT 3",
		"dropped column":  "ALTER TABLE t ADD c; ALTER TABLE t DROP c",
		"added B-tree":    "CREATE INDEX by_a ON t(a)",
		"renamed table":   `ALTER TABLE t RENAME TO "other t"; UPDATE "other t" SET a = 1 WHERE u = 70; ALTER TABLE "other t" RENAME TO t`,
		"renamed column":  "ALTER TABLE t RENAME u TO v; ALTER TABLE t RENAME a TO c; " + optimize + "ALTER TABLE t RENAME c TO a; ALTER TABLE t RENAME v TO u",
		"swapped columns": "ALTER TABLE t RENAME a TO c; ALTER TABLE t RENAME b TO a; ALTER TABLE t RENAME c TO b",
		"renamed index":   "ALTER TABLE idx RENAME TO other; DELETE FROM t WHERE u = 70; ALTER TABLE other RENAME TO idx",
		"undone change":   "BEGIN; DROP TRIGGER idx_after_insert; " + state + " ROLLBACK",
		"untrusted":       "PRAGMA trusted_schema = OFF; " + optimize,
	} {
		for _, encoding := range []string{"UTF-8", "UTF-16le", "UTF-16be"} {
			t.Run(name+" in "+encoding, func(t *testing.T) {
				db := sqltest.Memory(t, "PRAGMA encoding = '"+encoding+"'", imported, "CREATE UNIQUE INDEX un ON t(u)", create, pendingChanges, answer)
				db.Run(change)
				wantRight(t, db, "rowid")
				db.Run("REPLACE INTO t(a, b, u) VALUES (3, 'é', 10)")
				wantRight(t, db, "rowid")
			})
		}
	}
}

func TestCopiesStayOK(t *testing.T) {
	for name, copyTo := range map[string]func(*testing.T, *sqltest.DB, string){
		"VACUUM INTO": func(_ *testing.T, db *sqltest.DB, path string) { db.Run("VACUUM INTO ?", path) },
		"backup":      func(t *testing.T, db *sqltest.DB, path string) { backUp(t, db, sqltest.Open(t, path)) },
	} {
		t.Run(name, func(t *testing.T) {
			original, path := sqltest.Memory(t, imported, create, pendingChanges, answer), tempPath(t)
			copyTo(t, original, path)
			// The two share a root in the cache, and now part ways.
			duplicate := sqltest.Open(t, path, "UPDATE t SET a = 1 WHERE u = 70")
			original.Run("UPDATE t SET a = 2 WHERE u = 10")
			wantRight(t, duplicate, "rowid")
			wantRight(t, original, "rowid")
			wantRight(t, sqltest.Memory(t, "ATTACH '"+path+"' AS aux", "DELETE FROM t WHERE u = 80", optimize), "rowid")
		})
	}
}

func TestBackupIntoAnOpenDatabase(t *testing.T) {
	db := sqltest.Open(t, tempPath(t), fewRows, create, answer)
	backUp(t, sqltest.Memory(t, imported, create, pendingChanges), db)
	wantRight(t, db, "rowid")
}

func TestAnotherFileAttachedUnderTheSameName(t *testing.T) {
	db := sqltest.Memory(t)
	for _, table := range []string{fewRows, imported} {
		path := tempPath(t)
		sqltest.Open(t, path, table, create)
		db.Run("ATTACH ? AS aux", path)
		wantRight(t, db, "rowid")
		db.Run("DETACH aux")
	}
}

func TestTemporaryIndex(t *testing.T) {
	db := sqltest.Memory(t, strings.Replace(fewRows, "TABLE", "TEMP TABLE", 1), strings.Replace(create, "idx", "temp.idx", 1), pendingChanges)
	wantRight(t, db, "rowid")
	db.Run(optimize + "DROP TABLE idx")
	db.Want("t", "SELECT name FROM sqlite_temp_schema")
}

func TestDefensiveModeInTheShell(t *testing.T) {
	s := startLoadedShell(t, ":memory:", ".dbconfig defensive on", "PRAGMA trusted_schema = OFF;")
	for _, step := range []string{
		imported + create, pendingChanges, optimize, "VACUUM;", rebuild, "ALTER TABLE idx RENAME TO other; ALTER TABLE other RENAME TO idx;",
	} {
		if got, err := s.Try(step + check + state + "SELECT (" + answer + ") IS (" + plainAnswer("rowid") + ")"); got != "ok 1" {
			t.Fatalf("%s\n%q, %v", step, got, err)
		}
	}
	if _, err := s.Try("DELETE FROM idx_data"); err == nil || !strings.Contains(err.Error(), "may not be modified") {
		t.Errorf("a write to the stored bitmaps gave %v", err)
	}
	if got, err := s.Try("DROP TABLE idx;" + objectNames); got != "t" {
		t.Errorf("DROP left %q, %v", got, err)
	}
}

const copyDropRename = `CREATE TABLE copy(a INT, b TEXT, u INT); INSERT INTO copy SELECT * FROM t; DROP TABLE t; ALTER TABLE copy RENAME TO t;`

// withSavedObjects runs a change, and then makes the table's triggers and indexes again from their text.
func withSavedObjects(db *sqltest.DB, change string) {
	db.Run(change + db.Text("SELECT group_concat(sql, ';') FROM sqlite_schema WHERE tbl_name = 't' AND type != 'table'"))
}

func TestGoesStale(t *testing.T) {
	const unproven = "the table was rebuilt, restored from a dump or written without its triggers"
	run := func(sql string) func(*sqltest.DB) { return func(db *sqltest.DB) { db.Run(sql) } }
	for name, c := range map[string]struct {
		before, reason string
		change         func(*sqltest.DB)
	}{
		"dropped trigger": {reason: "the trigger idx_after_update is missing", change: run("DROP TRIGGER idx_after_update")},
		"altered trigger": {
			reason: "the trigger idx_after_insert no longer fits",
			change: run("DROP TRIGGER idx_after_insert; CREATE TRIGGER idx_after_insert AFTER INSERT ON t BEGIN SELECT 1; END"),
		},
		"triggers put back after a write": {reason: unproven, change: func(db *sqltest.DB) {
			saved := db.Text("SELECT group_concat(sql, ';') FROM sqlite_schema WHERE name GLOB 'idx_*_update'")
			db.Run("DROP TRIGGER idx_before_update; DROP TRIGGER idx_after_update; UPDATE t SET a = 1;" + saved + "; VACUUM")
		}},
		"log made again": {reason: "its log was emptied or replaced", change: func(db *sqltest.DB) {
			db.Run("DROP TABLE idx_log;" + db.Text("SELECT sql FROM sqlite_schema WHERE name = 'idx_log'"))
		}},
		"migration without triggers": {reason: "is missing", change: run(copyDropRename)},
		"migration with triggers":    {reason: unproven, change: func(db *sqltest.DB) { withSavedObjects(db, copyDropRename) }},
		"migration and VACUUM":       {reason: unproven, change: func(db *sqltest.DB) { withSavedObjects(db, copyDropRename); db.Run("VACUUM") }},
		"migration that renames the old table": {reason: "is missing", change: run(
			"ALTER TABLE t RENAME TO old; CREATE TABLE t(a INT, b TEXT, u INT); INSERT INTO t SELECT * FROM old; DROP TABLE old")},
		"migration to another collation": {reason: "collation", change: func(db *sqltest.DB) {
			withSavedObjects(db, strings.Replace(copyDropRename, "TEXT", "TEXT COLLATE NOCASE", 1))
		}},
		"new UNIQUE index": {reason: "a UNIQUE index was added", change: run("CREATE UNIQUE INDEX un ON t(u); REPLACE INTO t(u) VALUES (10)")},
		"dropped UNIQUE index": {
			before: "CREATE UNIQUE INDEX un ON t(u)", reason: "a UNIQUE index was dropped", change: run("DROP INDEX un"),
		},
		"rowids renumbered by VACUUM": {reason: unproven, change: run("DROP INDEX quorum_pin_of_bitmap_index_idx; VACUUM")},
	} {
		for _, repair := range []string{rebuild, optimize} {
			t.Run(name, func(t *testing.T) {
				db := sqltest.Memory(t, imported, c.before, create, pendingChanges, answer)
				c.change(db)
				wantStale(t, db, "rowid", c.reason, repair)
				db.Run("DROP TABLE idx; DROP INDEX IF EXISTS un")
				db.Want("t", objectNames)
			})
		}
	}
}

func TestMigrationThatKeepsEveryRowStaysOK(t *testing.T) {
	db := sqltest.Memory(t, fewRows, hiddenUnique, create, pendingChanges, "REPLACE INTO t(a, u) VALUES (1, 10)")
	withSavedObjects(db, strings.Replace(copyDropRename, "(a INT", "(id INTEGER PRIMARY KEY, a INT", 1))
	wantRight(t, db, "rowid")
}

func TestMigrationThatDropsViewsKeepsIndexesApart(t *testing.T) {
	db := sqltest.Memory(t, imported, create, "CREATE VIRTUAL TABLE second USING bitmap_index(t, u, a)")
	db.Run("DROP VIEW idx_seal; DROP VIEW second_seal;" + copyDropRename + "INSERT INTO second(second) VALUES ('rebuild');" + rebuild)
	db.Want("a b", "SELECT DISTINCT column_name FROM idx")
	db.Run("DROP VIEW idx_seal; DROP TABLE idx")
	db.Want("u a", "SELECT DISTINCT column_name FROM second")
	db.Want("1", "SELECT count(*) FROM sqlite_schema WHERE name GLOB 'quorum_pin*'")
}

func TestRepairFromInsideAWrite(t *testing.T) {
	// The running statement goes on with the triggers that it was compiled with.
	broken := func(command string) *sqltest.DB {
		return sqltest.Memory(t, fewRows, create, "DROP TRIGGER idx_before_update; DROP TRIGGER idx_after_update",
			"CREATE TRIGGER user AFTER UPDATE ON t WHEN new.id = 1 BEGIN "+command+" END")
	}
	db := broken(optimize)
	db.Run("UPDATE t SET a = 3; DROP TRIGGER user")
	wantStale(t, db, "rowid", "is missing", optimize)

	db = broken(rebuild)
	db.WantError("run 'rebuild' as a statement of its own", "UPDATE t SET a = 3")
	wantStale(t, db, "rowid", "is missing", "DROP TRIGGER user;"+rebuild)
}

func TestTableOrColumnGone(t *testing.T) {
	db := sqltest.Memory(t, imported, create)
	db.WantError("no such column: b", "ALTER TABLE t DROP b")
	wantRight(t, db, "rowid")

	db.Run("DROP TABLE t")
	db.Want(`stale: no ordinary table "t" in main`, state)
	db.WantError(`no ordinary table "t"`, answer)
	db.WantError(`no ordinary table "t"`, rebuild)

	db.Run("CREATE TABLE t(a); INSERT INTO t VALUES (1)")
	db.Want(`stale: no column "b" in t`, state)
	db.Want("1", "SELECT id FROM threshold(1, 'a = 1')")
	wantStale(t, sqltest.Memory(t, imported, create, "DROP TABLE t", fewRows), "rowid", "is missing", rebuild)
	db.Run("DROP TABLE idx")
	db.Want("t", objectNames)
}

func TestDump(t *testing.T) {
	restored := func(table string) *sqltest.DB {
		from, to := tempPath(t), tempPath(t)
		sqltest.Shell(t, from, table+create+pendingChanges)
		restoreDump(t, from, to, "")
		return sqltest.Open(t, to)
	}
	wantRight(t, restored(fewRows), "rowid")
	wantStale(t, restored(imported), "rowid", "restored from a dump", rebuild)
}

func TestReadsNeverWrite(t *testing.T) {
	for name, change := range map[string]string{"optimized": "", "pending": pendingChanges, "stale": "DROP TRIGGER idx_after_insert"} {
		t.Run(name, func(t *testing.T) {
			path := tempPath(t)
			writer := sqltest.Open(t, path, imported, create, change)
			before, err := os.ReadFile(path)
			must(t, err)
			for _, mode := range []string{"mode=ro", "immutable=1", "_query_only=1", "mode=rw"} {
				limitCache(t, 1<<20)
				db := sqltest.Open(t, "file:"+path+"?"+mode)
				db.WantSame(plainAnswer("rowid"), answer)
				for _, query := range []string{"SELECT * FROM bitmap_index_status", "SELECT * FROM idx", "PRAGMA integrity_check"} {
					db.Want(writer.Text(query), query)
				}
				if mode != "mode=rw" {
					db.WantError("readonly", optimize)
				}
			}
			if after, err := os.ReadFile(path); err != nil || string(after) != string(before) {
				t.Errorf("the file has changed (%v)", err)
			}
		})
	}
}

func TestOptimizeFreesSpace(t *testing.T) {
	const usedPages = "SELECT page_count - freelist_count FROM pragma_page_count, pragma_freelist_count"
	db := sqltest.Memory(t, manyRows(20_000), create, "DELETE FROM t WHERE id > 500")
	db.Want("19500", "SELECT pending FROM bitmap_index_status")
	db.Run(optimize)
	fresh := sqltest.Memory(t, manyRows(500), create)
	db.Want("500|0|1", "SELECT row_count, pending, bytes < 1.1 * "+fresh.Text("SELECT bytes FROM bitmap_index_status")+" FROM bitmap_index_status")
	db.Want("1", "SELECT ("+usedPages+") <= 2 + "+fresh.Text(usedPages))
	wantRight(t, db, "rowid")
}

func TestDropLeavesNothing(t *testing.T) {
	for _, change := range []string{
		"", "ALTER TABLE idx RENAME TO other; ALTER TABLE other RENAME TO idx", "DROP VIEW idx_seal", "DROP TABLE idx_log",
		"DROP TABLE idx_meta", "DROP TABLE idx_data", "DROP INDEX quorum_pin_of_bitmap_index_idx", "BEGIN; DROP TABLE idx; ROLLBACK",
	} {
		db := sqltest.Memory(t, imported, create, pendingChanges, answer, change, "DROP TABLE idx")
		db.Want("t", objectNames)
		db.Run("UPDATE t SET a = 1; VACUUM;" + create)
		wantRight(t, db, "rowid")
	}
}

func TestFailedCreateLeavesNothing(t *testing.T) {
	for arguments, cause := range map[string]string{
		"t, a, b SET": "row 2", "t, a, key=half": "row 2", "t, a, c": `no column "c"`, "nowhere": "no such table", "t, a BLOOM": "unknown kind",
	} {
		for _, begin := range []string{"", "BEGIN; INSERT INTO t(a) VALUES (1)"} {
			db := sqltest.Memory(t, imported, "ALTER TABLE t ADD half; UPDATE t SET half = 0.5 WHERE rowid = 2", begin)
			rows := db.Text("SELECT * FROM t")
			db.WantError(cause, "CREATE VIRTUAL TABLE idx USING bitmap_index("+arguments+")")
			db.Want("t", objectNames)
			db.Want(rows, "SELECT * FROM t")
			db.Run(create)
			wantRight(t, db, "rowid")
		}
	}
}

func TestFailedRebuildKeepsTheIndexRight(t *testing.T) {
	const withSet = "ALTER TABLE t ADD tags; CREATE VIRTUAL TABLE idx USING bitmap_index(t, a, b, tags SET);"
	db := sqltest.Memory(t, fewRows, withSet, "BEGIN;"+pendingChanges+"UPDATE t SET tags = '[' WHERE id = 7")
	db.WantError("row 7", rebuild)
	wantRight(t, db, "rowid")

	db.Run("DROP TABLE idx_log")
	db.WantError("row 7", rebuild)
	if got, err := db.Try(answer); err == nil && got != db.Text(plainAnswer("rowid")) {
		t.Errorf("the index has lost its pending changes and answers %s", got)
	}
}
