package faulttest

import (
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

func TestBlobWriteToAnIndexedColumnIsRefused(t *testing.T) {
	path := tempPath(t)
	db := sqltest.Open(t, path, fewRows, create)
	if err := overwriteInPlace(path, 2, 'x'); err == nil || !strings.Contains(err.Error(), "cannot open indexed column") {
		t.Errorf("the write gave %v", err)
	}
	wantRight(t, db, "rowid")
}

// These are the exceptions that the manual lists.
func TestCheckFindsWhatTheTriggersCannotSee(t *testing.T) {
	inShell := func(script string) func(*testing.T, *sqltest.DB, string) {
		return func(t *testing.T, _ *sqltest.DB, path string) { sqltest.Shell(t, path, script) }
	}
	for name, c := range map[string]struct {
		cause  string
		change func(t *testing.T, db *sqltest.DB, path string)
	}{
		"blob write once the pin is gone": {`row 2, column "b"`, func(t *testing.T, db *sqltest.DB, path string) {
			db.Run("DROP INDEX quorum_pin_of_bitmap_index_idx;" + answer)
			must(t, overwriteInPlace(path, 2, 'x'))
		}},
		"triggers switched off":  {"lacks row 8", inShell(".dbconfig enable_trigger off\nINSERT INTO t(a) VALUES (1);")},
		"end of the log cut off": {"has row 4", inShell("DELETE FROM t WHERE id = 4; DELETE FROM idx_log WHERE id = 4;")},
		"default edited in the schema": {`row 1, column "c"`, inShell(`PRAGMA writable_schema = ON;
			UPDATE sqlite_schema SET sql = replace(sql, 'DEFAULT 1', 'DEFAULT 2') WHERE name = 't'; PRAGMA schema_version = 99;`)},
		"triggers and seal put back in their order": {`row 2, column "a"`, func(_ *testing.T, db *sqltest.DB, _ string) {
			const these = " FROM sqlite_schema WHERE type IN ('trigger', 'view')"
			db.Run(db.Text("SELECT group_concat('DROP ' || type || ' ' || name, ';')"+these) +
				"; UPDATE t SET a = 1;" + db.Text("SELECT group_concat(sql, ';')"+these))
		}},
	} {
		t.Run(name, func(t *testing.T) {
			path := tempPath(t)
			db := sqltest.Open(t, path, fewRows, "ALTER TABLE t ADD c DEFAULT 1; CREATE VIRTUAL TABLE idx USING bitmap_index(t, a, b, c)")
			db.Want("ok", "PRAGMA integrity_check")
			c.change(t, db, path)
			wantCorrupt(t, db, c.cause, check)
			wantFinding(t, db, c.cause)
			db.Run(rebuild)
			wantRight(t, db, "rowid")
		})
	}
}

func wantFinding(t *testing.T, db *sqltest.DB, cause string) {
	t.Helper()
	if got := db.Text("PRAGMA integrity_check"); !strings.Contains(got, "index idx") || !strings.Contains(got, cause) {
		t.Errorf("PRAGMA integrity_check gave %q, want a finding with %q", got, cause)
	}
}
