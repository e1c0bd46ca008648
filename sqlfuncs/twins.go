package sqlfuncs

import (
	"fmt"

	"github.com/sqlite-quorum/sqlite-quorum/internal/query/call"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// twinFunctions are the symmetric functions over the Boolean expressions of one row.
var twinFunctions = func() (functions []sqlite.Function) {
	for _, f := range call.Symmetrics {
		if f.Best {
			functions = append(functions, noTwin(f.Name))
		} else {
			functions = append(functions, sqlite.Function{Name: f.Name, Arity: sqlite.AnyArity, Flags: pure, Scalar: twinOf(f)})
		}
	}
	return append(functions, noTwin("similar"))
}()

// noTwin replaces SQLite's "no such function", which reads as if the extension were not loaded.
func noTwin(name string) sqlite.Function {
	return sqlite.Function{Name: name, Arity: sqlite.AnyArity, Flags: pure, Scalar: func(sqlite.Args) (value.Value, error) {
		return value.Null(), fmt.Errorf("it has no scalar twin: use the row-set form, as in FROM %s(...) or rowid IN %[1]s(...)", name)
	}}
}

func twinOf(f *call.Symmetric) func(sqlite.Args) (value.Value, error) {
	first := len(f.Parameters)
	return func(args sqlite.Args) (value.Value, error) {
		if err := f.CheckArity(args.Len()); err != nil {
			return value.Null(), err
		}
		var count int64
		for i := first; i < args.Len(); i++ {
			switch v := args.Numeric(i); {
			case v.Type() == value.TypeText:
				return value.Null(), fmt.Errorf("predicate %d is the text %v, but the scalar twin takes Boolean expressions: "+
					"leave out the quotes, or use the row-set form, as in FROM %s(...) or rowid IN %[3]s(...)", i-first+1, v, f.Name)
			case v.Type() == value.TypeInt && v.Int() != 0, v.Type() > value.TypeInt && args.Real(i) != 0:
				count++
			}
		}
		var parameters [2]value.Value
		for i := range first {
			parameters[i] = args.Value(i)
		}
		counts, null, err := f.Counts(parameters[:first], int64(args.Len()-first))
		if null {
			return value.Null(), nil
		}
		return value.Bool(counts.Accepts(count)), err
	}
}
