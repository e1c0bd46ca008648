package sqlfuncs_test

import (
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
	"github.com/sqlite-quorum/sqlite-quorum/internal/version"
)

func TestConfigIsForTheProcess(t *testing.T) {
	db, other := sqltest.Memory(t), sqltest.Memory(t)
	db.Want(version.Number+"|268435456", "SELECT quorum_version(), quorum_config('cache_bytes')")
	for _, name := range []string{"cache_bytes", "threads"} {
		before := db.Text("SELECT quorum_config(?)", name)
		db.Want("3", "SELECT quorum_config(?, 3)", name)
		other.Want("3", "SELECT quorum_config(?)", name)
		for _, bad := range []any{-1, 1.5, "many", nil} {
			db.WantError(name+" must be a whole number", "SELECT quorum_config(?, ?)", name, bad)
		}
		db.Want(before, "SELECT quorum_config(?, ?)", name, before)
	}
	db.WantError("unknown setting 'cache'", "SELECT quorum_config('cache')")
	db.WantError("QUORUM_KERNEL", "SELECT quorum_config('kernel', 'go')")
	db.WantError("cache_used is read-only", "SELECT quorum_config('cache_used', 0)")
}
