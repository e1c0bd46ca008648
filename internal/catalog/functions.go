package catalog

import (
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Function is what holds for every scalar function that a call could mean.
type Function struct {
	Builtin, Deterministic, Innocuous bool
	// DirectOnly is set if it holds for any of them.
	DirectOnly bool
}

type overload struct {
	Function
	arity int64
}

// Routines knows a connection's functions and collations. It holds until one of them is redefined.
type Routines struct {
	conn      *sqlite.Conn
	functions map[string][]overload
	genuine   map[value.Collation]bool
}

// NewRoutines returns the routines of a connection, which it reads on first use.
func NewRoutines(conn *sqlite.Conn) *Routines {
	return &Routines{conn: conn, genuine: map[value.Collation]bool{value.Binary: true}}
}

// Function describes a call. If no scalar function fits it, found is false.
func (r *Routines) Function(name string, arity int) (f Function, found bool, err error) {
	if f, found = r.find(name, arity); found {
		return f, true, nil
	}
	// Nothing tells when a function is added.
	rows, err := r.conn.Rows("PRAGMA function_list")
	r.functions = map[string][]overload{}
	for _, row := range rows {
		if name, flags := sqltext.Fold(row[0].Text()), sqlite.FunctionFlags(row[5].Int()); row[2].Text() == "s" {
			r.functions[name] = append(r.functions[name], overload{Function{
				Builtin:       row[1].Int() != 0,
				Deterministic: flags&sqlite.Deterministic != 0,
				Innocuous:     flags&sqlite.Innocuous != 0,
				DirectOnly:    flags&sqlite.DirectOnly != 0,
			}, row[4].Int()})
		}
	}
	f, found = r.find(name, arity)
	return f, found, err
}

func (r *Routines) find(name string, arity int) (f Function, found bool) {
	f = Function{Builtin: true, Deterministic: true, Innocuous: true}
	for _, o := range r.functions[name] {
		if o.arity < 0 || o.arity == int64(arity) {
			f, found = Function{
				f.Builtin && o.Builtin, f.Deterministic && o.Deterministic, f.Innocuous && o.Innocuous,
				f.DirectOnly || o.DirectOnly,
			}, true
		}
	}
	return f, found
}

// collationProbes are pairs on which the replacements that programs install differ from SQLite's own.
var collationProbes = [][2]string{{"a", "A"}, {"é", "É"}, {"é", "e"}, {"é", "f"}, {"a", "a "}, {"_", "A"}, {"a10", "a9"}}

// Collation returns the collation of that name, if it is built in and has not been replaced.
func (r *Routines) Collation(name string) (collation value.Collation, builtin bool, err error) {
	if collation, builtin = value.BuiltinCollation(name); !builtin {
		return collation, false, nil
	}
	if genuine, known := r.genuine[collation]; known {
		return collation, genuine, nil
	}
	sql := "SELECT (?1 > ?2 COLLATE " + sqltext.Name(name) + ") - (?1 < ?2 COLLATE " + sqltext.Name(name) + ")"
	for _, pair := range collationProbes {
		a, b := value.Text(pair[0]), value.Text(pair[1])
		order, err := r.conn.Value(sql, a, b)
		if err != nil {
			return collation, false, err
		}
		builtin = builtin && order.Int() == int64(value.Compare(a, b, collation))
	}
	r.genuine[collation] = builtin
	return collation, builtin, nil
}
