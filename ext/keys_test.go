package ext_test

import (
	"database/sql"
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/ext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

func TestKeysNameTheRowsThatTheyWereBoundTo(t *testing.T) {
	keys := []any{
		7, "007", "85123A", `["`, "{", "", "a\x00b", "é😀", "\xff", []byte{}, []byte("85123A"), sql.NullString{String: "valuer", Valid: true},
	}
	db := sqltest.Memory(t, "CREATE TABLE t(k, n); CREATE VIRTUAL TABLE idx USING bitmap_index(t, key=k)")
	for n, key := range keys {
		db.Run("INSERT INTO t VALUES (?, ?)", key, n)
	}
	const named = "SELECT n FROM similar(?, 1) JOIN t ON k = quorum_key ORDER BY n"
	for _, key := range keys {
		db.Want(db.Text("SELECT n FROM t WHERE k = ?", key), named, ext.Keys[any]{key})
	}
	db.WantSame("SELECT n FROM t", named, ext.Keys[any](keys))
	db.Want("0 2", named, ext.Keys[string]{"85123A", "7", "missing"})
	db.Want("10", named, ext.Keys[[]byte]{[]byte("85123A"), nil})
	db.Want("", named, ext.Keys[string](nil))
	db.WantError("element 2", named, ext.Keys[float64]{7, 2.5})

	_, err := ext.Keys[any]{1, struct{}{}}.Value()
	if err == nil || !strings.Contains(err.Error(), "keys: unsupported type") {
		t.Errorf("a struct as a key gave %v", err)
	}
}
