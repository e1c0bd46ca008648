package sqlfuncs

import (
	"math"
	"sync/atomic"

	"github.com/sqlite-quorum/sqlite-quorum/internal/query/call"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/terms"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

var fuzzyFunctions = append(withMetric("fuzzy", 3, isWithinEdits), withMetric("fuzzy_distance", 2, editDistance)...)

func isWithinEdits(args sqlite.Args, metric terms.Metric) (value.Value, error) {
	maxEdits, err := integerArgument(args, 2)
	if err != nil {
		return value.Null(), err
	}
	_, within, err := metric.Distance(args.Text(0), args.Text(1), terms.ClampEdits(maxEdits))
	return value.Bool(within), err
}

func editDistance(args sqlite.Args, metric terms.Metric) (value.Value, error) {
	distance, _, err := metric.Distance(args.Text(0), args.Text(1), math.MaxInt)
	return value.Int(int64(distance)), err
}

// withMetric returns a function of so many arguments, and the same with options after them.
// NULL options are none, as in the row set. Any other NULL gives NULL.
func withMetric(name string, arity int, compute func(sqlite.Args, terms.Metric) (value.Value, error)) []sqlite.Function {
	scalar := func(args sqlite.Args) (_ value.Value, err error) {
		var metric terms.Metric
		if args.Len() > arity {
			metric, err = readMetric(args.Value(arity))
			if err != nil {
				return value.Null(), err
			}
		}
		for i := range arity {
			if args.Value(i).IsNull() {
				return value.Null(), nil
			}
		}
		return compute(args, metric)
	}
	return []sqlite.Function{
		{Name: name, Arity: arity, Flags: pure, Scalar: scalar},
		{Name: name, Arity: arity + 1, Flags: pure, Scalar: scalar},
	}
}

// knownMetric is options that were read before. A statement passes the same ones for every row.
type knownMetric struct {
	options value.Value
	metric  terms.Metric
}

var lastMetric atomic.Pointer[knownMetric]

func readMetric(options value.Value) (terms.Metric, error) {
	known := lastMetric.Load()
	if known != nil && known.options == options {
		return known.metric, nil
	}
	metric, err := call.ReadMetric(options)
	if err == nil {
		lastMetric.Store(&knownMetric{options.Clone(), metric})
	}
	return metric, err
}
