package sqlite_test

import (
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/ext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

type panicking struct{}

func (panicking) Plan(*sqlite.PlanRequest) error      { return nil }
func (panicking) Open() sqlite.Cursor                 { return panicking{} }
func (panicking) Filter(int, sqlite.FilterArgs) error { return nil }
func (panicking) Fill(*sqlite.Rows) (bool, error)     { panic("in a table") }

// open returns a connection that has these test functions in place of the extension.
func open(t *testing.T) *sqltest.DB {
	ext.Register()
	sqlite.OnLoad(func(conn *sqlite.Conn) error {
		err := conn.CreateModules(&sqlite.Module{
			Name: "panicking", Columns: "x", Connect: func([]string) (sqlite.Table, error) { return panicking{}, nil },
		})
		if err != nil {
			return err
		}
		return conn.CreateFunctions(
			sqlite.Function{Name: "panics", Scalar: func(sqlite.Args) (value.Value, error) { panic("in a function") }},
			sqlite.Function{Name: "eval", Arity: sqlite.AnyArity, Scalar: func(args sqlite.Args) (value.Value, error) {
				return args.Conn.Value(args.Text(0), args.AppendTo(nil, 1)...)
			}},
		)
	})
	return sqltest.Memory(t)
}

func TestAPanicBecomesAnError(t *testing.T) {
	db := open(t)
	db.WantError("internal error, please report it: in a function", "SELECT panics()")
	db.WantError("internal error, please report it: in a table", "SELECT * FROM panicking")
	db.WantError("in a function", "SELECT eval('SELECT panics()')")
	db.Want("1", "SELECT eval('SELECT 1')")
}

func TestValuesCrossUnchanged(t *testing.T) {
	db := open(t)
	for _, v := range []any{nil, -1 << 63, 0.1, "", "a\x00é\xff", []byte{}, []byte{0, 1}, strings.Repeat("long", 1<<18)} {
		db.Want("1", "SELECT back IS ?1 AND typeof(back) = typeof(?1) FROM (SELECT eval('SELECT ?', ?1) AS back)", v)
	}
}

func TestKeptStatementsBlockNothing(t *testing.T) {
	db := open(t)
	db.Run("CREATE TABLE t(x); INSERT INTO t VALUES (1), (2)")
	db.Want("2", "SELECT eval('SELECT x FROM t')")
	db.Want("300", "WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s WHERE i < 300) SELECT max(eval('SELECT ' || i)) FROM s")
	db.Run("VACUUM; DROP TABLE t")
	db.WantError("no such table: t", "SELECT eval('SELECT x FROM t')")
}
