package sqlfuncs

import (
	"github.com/sqlite-quorum/sqlite-quorum/internal/portable"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// resultFunctions give a whole row set as one value.
var resultFunctions = []sqlite.Function{
	wholeResult("threshold_count", query.Threshold, countOfAnswer),
	wholeResult("threshold_bitmap", query.Threshold, bitmapOfAnswer),
	wholeResult("symmetric_bitmap", query.OneOf, bitmapOfAnswer),
}

func wholeResult(name string, f *query.Symmetric, result func(*query.Answer) (value.Value, error)) sqlite.Function {
	return sqlite.Function{Name: name, Arity: sqlite.AnyArity, Flags: sqlite.Innocuous, Scalar: func(args sqlite.Args) (value.Value, error) {
		answer, err := query.Of(args.Conn).Ask(f, args.AppendTo(make([]value.Value, 0, args.Len()), 0))
		if err != nil {
			return value.Null(), err
		}
		return result(answer)
	}}
}

func countOfAnswer(answer *query.Answer) (value.Value, error) {
	count, err := answer.Count()
	return value.Int(count), err
}

func bitmapOfAnswer(answer *query.Answer) (value.Value, error) {
	ids, err := answer.IDs()
	return sqlite.BlobOf(portable.Append(nil, ids)), err
}
