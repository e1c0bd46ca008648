package faulttest

import (
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/ext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

func TestOptimizeAllDoesWhatIsNeeded(t *testing.T) {
	for change, changed := range map[string]string{
		"SELECT 1":                                  "0",
		"CREATE TABLE unrelated(x)":                 "0",
		"VACUUM":                                    "0",
		"UPDATE t SET a = 1":                        "1",
		"ALTER TABLE t RENAME u TO v":               "0",
		"DROP TRIGGER idx_after_insert":             "1",
		"DROP VIEW idx_seal":                        "1",
		"DROP TABLE idx_log":                        "1",
		"DROP TABLE idx_data; DROP TABLE idx_meta":  "1",
		"DROP INDEX quorum_pin_of_bitmap_index_idx": "1",
		"CREATE UNIQUE INDEX un ON t(u)":            "1",
		copyDropRename:                              "1",
	} {
		t.Run(change, func(t *testing.T) {
			db := sqltest.Memory(t, imported, create, answer, change)
			lastRowid := db.Text("SELECT last_insert_rowid()")
			db.Want(changed, optimizeAll)
			db.Want(lastRowid, "SELECT last_insert_rowid()")
			db.Want("0", "SELECT pending FROM bitmap_index_status")
			db.Want("0", optimizeAll)
			db.Run("UPDATE t SET a = a + 1")
			wantRight(t, db, "rowid")
		})
	}
}

func TestOptimizeAllWithNothingToDoTakesNoLock(t *testing.T) {
	onEachSQLite(t, func(t *testing.T, open func(string) client) {
		path := tempPath(t)
		writer := sqltest.Open(t, path+"?_journal=wal", fewRows, create, "BEGIN; DELETE FROM t")
		idle := open(path)
		wantOf(t, idle, "0|0", "SELECT quorum_optimize(), total_changes()")
		writer.Run("COMMIT")
		wantOf(t, idle, "1", optimizeAll)
	})
}

func TestOptimizeAllVisitsEachWritableSchema(t *testing.T) {
	attached, readOnly := tempPath(t), tempPath(t)
	sqltest.Open(t, attached, fewRows, create, pendingChanges)
	sqltest.Open(t, readOnly, fewRows, create, pendingChanges)
	db := sqltest.Memory(t, fewRows, create, pendingChanges,
		"CREATE TEMP TABLE s(a); CREATE VIRTUAL TABLE temp.passing USING bitmap_index(s); INSERT INTO s VALUES (1)",
		"ATTACH '"+attached+"' AS `an other`; ATTACH 'file:"+readOnly+"?mode=ro' AS ro", "PRAGMA query_only = ON")
	db.Want("0", optimizeAll)
	db.Run("PRAGMA query_only = OFF")
	if changed, err := ext.Optimize(t.Context(), db); changed != 3 || err != nil {
		t.Errorf("got %d, %v; want 3", changed, err)
	}
	db.Want("ro", "SELECT schema_name FROM bitmap_index_status WHERE pending")
}

func TestOptimizeAllGoesOnPastAFailure(t *testing.T) {
	for _, begin := range []string{"", "BEGIN"} {
		db := sqltest.Memory(t, fewRows, "CREATE TABLE gone(x); CREATE VIRTUAL TABLE orphan USING bitmap_index(gone); DROP TABLE gone",
			"CREATE VIRTUAL TABLE damaged USING bitmap_index(t, u); UPDATE damaged_meta SET root = 0", create, begin, pendingChanges)
		failure := db.WantError(`index orphan: no ordinary table "gone"`, optimizeAll)
		if !strings.Contains(failure.Error(), "index damaged: the index is corrupt") {
			t.Errorf("the error names only one index: %v", failure)
		}
		db.Want("0", "SELECT pending FROM bitmap_index_status WHERE name = 'idx'")
		if begin != "" {
			db.Run("COMMIT")
		}
		db.WantError("no transaction is active", "COMMIT")
		wantRight(t, db, "rowid")
	}
}

func TestOptimizeAllBlockedByAReaderLeavesNoTransaction(t *testing.T) {
	path := tempPath(t) + "?_busy_timeout=0"
	db := sqltest.Open(t, path, fewRows, create, pendingChanges)
	reader := sqltest.Open(t, path, "BEGIN; SELECT * FROM t")
	db.WantError("database is locked", optimizeAll)
	db.WantError("no transaction is active", "COMMIT")
	reader.Run("COMMIT")
	db.Want("1", optimizeAll)
}

func TestOptimizeAllSparesATableThatIsNotItsOwn(t *testing.T) {
	db := sqltest.Memory(t, fewRows, create, "DROP TABLE idx_log; CREATE TABLE idx_log(diary); INSERT INTO idx_log VALUES ('mine')")
	for _, command := range []string{optimizeAll, rebuild} {
		db.WantError(`the table "idx_log" is not as the index made it`, command)
		db.Want("mine", "SELECT * FROM idx_log")
	}
}

func TestOptimizeAllIsAStatementOfItsOwn(t *testing.T) {
	db := sqltest.Memory(t, fewRows, create, "CREATE VIEW hidden AS "+optimizeAll)
	db.WantError("unsafe use of quorum_optimize", "SELECT * FROM hidden")
	db.WantError("in a SELECT of its own", "UPDATE t SET a = quorum_optimize()")
	db.WantError("quorum_optimize", "SELECT threshold_count(1, 'a = quorum_optimize()')")
}

var queriesOfAnIndex = []string{
	answer, "SELECT * FROM similar(1, 1)", "SELECT threshold_count(1, 'a = 1')", "SELECT * FROM match_histogram('a = 1')",
	"SELECT * FROM fuzzy('b', 'x', 1)", "SELECT * FROM idx", "SELECT * FROM match_facets(1, 'a = 1')",
}

func TestOnStaleError(t *testing.T) {
	db := sqltest.Memory(t, fewRows, "CREATE VIRTUAL TABLE idx USING bitmap_index(t, a, b, b QGRAM(2))", "DROP TRIGGER idx_after_insert")
	db.Want("scan", "SELECT quorum_config('on_stale')")
	for _, bad := range []any{"warn", 1, nil} {
		db.WantError("on_stale must be 'scan' or 'error'", "SELECT quorum_config('on_stale', ?)", bad)
	}
	db.Want("error", "SELECT quorum_config('on_stale', 'ERROR')")
	defer db.Want("scan", "SELECT quorum_config('on_stale', 'scan')")
	for _, query := range queriesOfAnIndex {
		db.WantError("index idx: it is stale: the trigger idx_after_insert is missing; run SELECT quorum_optimize()", query)
	}
	db.Want("2", `SELECT threshold_count(1, 'a = 1', '{"algorithm": "scan"}')`)
	db.Want("4|1", "SELECT row_count, bitmaps > 0 FROM bitmap_index_status")
	db.Want("1", optimizeAll)
	for _, query := range queriesOfAnIndex {
		db.Text(query)
	}
}

func TestStaleIndexIsLoggedOnce(t *testing.T) {
	const makeStale, ask = "DROP TRIGGER idx_after_insert;", "SELECT 1 FROM threshold(1, 'a = 9');"
	output := sqltest.Shell(t, ":memory:", ".log stdout\n"+fewRows+create+ask+makeStale+ask+ask+readAnew+ask+optimizeAll+ask+makeStale+ask)
	const warning = "(28) sqlite-quorum: queries scan the table, as the index idx is stale: " +
		"the trigger idx_after_insert is missing; run SELECT quorum_optimize()"
	var lines []string
	for line := range strings.SplitSeq(output, "\n") {
		// SQLite also logs each statement that it compiles again.
		if !strings.HasPrefix(line, "(17)") {
			lines = append(lines, line)
		}
	}
	if got := strings.Join(lines, "\n"); got != warning+"\n1\n"+warning {
		t.Errorf("the shell printed:\n%s", got)
	}
}
