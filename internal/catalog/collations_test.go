package catalog_test

import (
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/ext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/catalog"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Taking one of them for a replacement would give right answers, but slowly.
func TestSQLitesOwnCollationsAreKnown(t *testing.T) {
	ext.Register()
	sqlite.OnLoad(func(conn *sqlite.Conn) error {
		return conn.CreateFunctions(sqlite.Function{Name: "is_builtin", Arity: 1, Scalar: func(args sqlite.Args) (value.Value, error) {
			_, builtin, err := catalog.NewRoutines(conn).Collation(args.Text(0))
			return value.Bool(builtin), err
		}})
	})
	for _, encoding := range []string{"UTF-8", "UTF-16le", "UTF-16be"} {
		db := sqltest.Memory(t, "PRAGMA encoding = '"+encoding+"'; CREATE TABLE t(x)")
		db.Want("1|1|1|0", "SELECT is_builtin('binary'), is_builtin('NOCASE'), is_builtin('RTrim'), is_builtin('other')")
	}
}
