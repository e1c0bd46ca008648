package query_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/mattn/go-sqlite3"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

func TestConnectionsDoNotShareWhatTheirOwnFunctionsComputed(t *testing.T) {
	path := filepath.Join(t.TempDir(), "movies.db")
	first, second := sqltest.Open(t, path, movies), sqltest.Open(t, path)
	after := func(db *sqltest.DB, limit int64) {
		db.OnDriver(func(c *sqlite3.SQLiteConn) error {
			return c.RegisterFunc("recent", func(year any) bool { y, _ := year.(int64); return y > limit }, true)
		})
	}
	const recent, like = "SELECT id FROM threshold(1, 'recent(year)')", "SELECT id FROM threshold(1, 'director LIKE ''ito''')"
	after(first, 2000)
	after(second, 2008)
	first.Want("2 3", recent)
	second.Want("3", recent)
	after(first, 0)
	first.Want("1 2 3", recent)

	first.Want("1 2", like)
	second.Run("PRAGMA case_sensitive_like = ON")
	second.Want("", like)
	second.Run("PRAGMA case_sensitive_like = OFF")
	second.Want("1 2", like)

	first.Run("PRAGMA trusted_schema = OFF")
	first.WantError("unsafe use of recent(): with trusted_schema off", recent)
}

func TestAProgramsOwnCollations(t *testing.T) {
	for _, name := range []string{"folded", "NOCASE"} {
		db := sqltest.Memory(t)
		db.OnDriver(func(c *sqlite3.SQLiteConn) error {
			return c.RegisterCollation(name, func(a, b string) int { return strings.Compare(strings.ToLower(a), strings.ToLower(b)) })
		})
		db.Run("CREATE TABLE t(w TEXT COLLATE " + name + `); INSERT INTO t VALUES ('É'), ('é'), ('e'), ('Z'), (NULL);
			CREATE VIRTUAL TABLE idx USING bitmap_index(t)`)
		for _, predicate := range []string{"w = 'é'", "w < 'É'", "w NOT IN ('É', 'z')", "w = 'é' COLLATE BINARY"} {
			db.WantSame("SELECT rowid FROM t WHERE "+predicate, "SELECT id FROM threshold(1, ?)", predicate)
			db.Want("index", "SELECT access FROM threshold_explain(1, ?)", predicate)
		}
	}
}

func TestTheClockIsNeverCached(t *testing.T) {
	db := sqltest.Memory(t, "CREATE TABLE t(at); INSERT INTO t VALUES ('now'); CREATE VIRTUAL TABLE idx USING bitmap_index(t)")
	seen := map[string]bool{}
	// The parity of the millisecond changes within these, unless the first answer is kept.
	for i := 0; i < 100_000 && len(seen) < 2; i++ {
		seen[db.Text("SELECT threshold_count(1, 'substr(strftime(''%f'', at), -1) % 2')")] = true
	}
	if len(seen) != 2 {
		t.Errorf("the answers were always %v", seen)
	}
}

func TestTextThatUTF8CannotCarryIsScanned(t *testing.T) {
	db := sqltest.Memory(t, "PRAGMA encoding = 'UTF-16le'", `
		CREATE TABLE t(w); INSERT INTO t VALUES (CAST(x'00d8' AS TEXT)), (CAST(x'01d8' AS TEXT)), (CAST(x'ffff' AS TEXT)), (char(65533));
		CREATE VIRTUAL TABLE idx USING bitmap_index(t)`)
	for _, predicate := range []string{"w = char(65533)", "w = '\ufffd'", "hex(w) = '00D8'", "w > 'a'"} {
		db.WantSame("SELECT rowid FROM t WHERE "+predicate, "SELECT id FROM threshold(1, ?)", predicate)
	}
}
