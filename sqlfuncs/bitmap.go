package sqlfuncs

import (
	"fmt"
	"slices"
	"sync"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/portable"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/call"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// bitmapFunctions are the functions over bitmap values.
var bitmapFunctions = slices.Concat(bitmapBuilders, bitmapQuestions, bitmapCombiners, bitmapThresholds)

// nullPropagating defines a pure function that gives NULL if any argument is NULL.
func nullPropagating(name string, arity int, compute func(sqlite.Args) (value.Value, error)) sqlite.Function {
	return sqlite.Function{Name: name, Arity: arity, Flags: pure, Scalar: func(args sqlite.Args) (value.Value, error) {
		for i := range args.Len() {
			if args.Value(i).IsNull() {
				return value.Null(), nil
			}
		}
		return compute(args)
	}}
}

var bitmapReaders = sync.Pool{New: func() any { return new(portable.Reader) }}

func bitmapArgument(args sqlite.Args, i int) (*idset.Set, error) {
	reader := bitmapReaders.Get().(*portable.Reader)
	defer bitmapReaders.Put(reader)
	set, err := reader.ReadStamped(args.Value(i), args.Stamp(i))
	if err != nil {
		return nil, fmt.Errorf("argument %d: %w", i+1, err)
	}
	return set, nil
}

func integerArgument(args sqlite.Args, i int) (int64, error) {
	number, ok := call.WholeNumber(args.Value(i))
	if !ok {
		return 0, fmt.Errorf("argument %d: %v is not a 64-bit whole number", i+1, args.Value(i))
	}
	return number, nil
}

func bitmapValue(set *idset.Set) value.Value { return sqlite.BlobOf(portable.Append(nil, set)) }

func tooBig(format string, details ...any) error {
	return &sqlite.Error{Code: sqlite.CodeTooBig, Message: fmt.Sprintf(format, details...)}
}
