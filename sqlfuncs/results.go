package sqlfuncs

import (
	"github.com/sqlite-quorum/sqlite-quorum/internal/query"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/call"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/collect"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// resultFunctions give a whole row set as one value.
var resultFunctions = []sqlite.Function{
	wholeResult("threshold_count", call.Threshold, countValue),
	wholeResult("threshold_bitmap", call.Threshold, collect.Bitmap),
	wholeResult("symmetric_bitmap", call.OneOf, collect.Bitmap),
}

func wholeResult(name string, f *call.Symmetric, result func(*collect.Selection) (value.Value, error)) sqlite.Function {
	return sqlite.Function{Name: name, Arity: sqlite.AnyArity, Flags: sqlite.Innocuous, Scalar: func(args sqlite.Args) (value.Value, error) {
		selection, err := query.Of(args.Conn).Select(f, args.AppendTo(make([]value.Value, 0, args.Len()), 0))
		if err != nil {
			return value.Null(), err
		}
		defer selection.Sets.Release()
		return result(selection)
	}}
}

func countValue(selection *collect.Selection) (value.Value, error) {
	count, err := collect.Count(selection)
	return value.Int(count), err
}
