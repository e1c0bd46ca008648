package catalog

import (
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// A Builtin is a function of SQLite's that the extension's own statements call, with a query that shows it at work.
type Builtin struct {
	name, sample string
	result       value.Value
}

// The functions on which a result of the extension can depend.
var (
	Count     = Builtin{"count", "SELECT count(*) + count(DISTINCT 5)", value.Int(2)}
	Min       = Builtin{"min", "SELECT min(n) FROM (SELECT 5 AS n UNION ALL SELECT 3)", value.Int(3)}
	RowNumber = Builtin{"row_number", "SELECT row_number() OVER ()", value.Int(1)}
	DenseRank = Builtin{"dense_rank", "SELECT dense_rank() OVER ()", value.Int(1)}
	Sum       = Builtin{"sum", "SELECT sum(n) FROM (SELECT 5 AS n UNION ALL SELECT 3)", value.Int(8)}
	Length    = Builtin{"length", "SELECT length(x'0000')", value.Int(2)}
	Typeof    = Builtin{"typeof", "SELECT typeof(0.5)", value.Text("real")}
)

// CheckBuiltins fails if the authorizer ignores one of the functions, or the host has given it another meaning.
// A function that is denied passes, since the statement that needs it fails by itself.
func CheckBuiltins(conn *sqlite.Conn, builtins ...Builtin) error {
	for _, b := range builtins {
		rows, err := conn.FreshRows(b.sample)
		switch {
		case sqlite.IsWithheld(err):
		case err != nil && sqlite.CodeOf(err) != sqlite.CodeError:
			return err
		case len(rows) != 1 || rows[0][0] != b.result:
			return sqlite.Withheld(b.name + "(), and the function must be SQLite's own")
		}
	}
	return nil
}
