package sqlfuncs

import (
	"errors"
	"fmt"
	"math"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/call"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/stored"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
	"github.com/sqlite-quorum/sqlite-quorum/internal/version"
	"github.com/sqlite-quorum/sqlite-quorum/threshold"
)

var housekeepingFunctions = []sqlite.Function{
	{Name: "quorum_version", Flags: pure, Scalar: func(sqlite.Args) (value.Value, error) { return value.Text(version.Number), nil }},
	{Name: "quorum_config", Arity: 1, Flags: sqlite.Innocuous, Scalar: config},
	// A view in someone else's file must not change the process.
	{Name: "quorum_config", Arity: 2, Flags: sqlite.DirectOnly, Scalar: config},
	{Name: "quorum_optimize", Flags: sqlite.DirectOnly, Scalar: optimizeAll},
}

const maxThreads = 1024

// setting is one name of quorum_config. Without set it is read-only.
type setting struct {
	get         func() value.Value
	set         func(int64)
	least, most int64
}

var settings = map[string]setting{
	"cache_bytes": {
		get: func() value.Value {
			_, limit := stored.Cache.Usage()
			return value.Int(limit)
		},
		set: stored.Cache.SetLimit, most: math.MaxInt64,
	},
	"cache_used": {get: func() value.Value {
		bytes, _ := stored.Cache.Usage()
		return value.Int(bytes)
	}},
	"threads": {
		get: func() value.Value { return value.Int(bitmapindex.Threads.Load()) },
		set: bitmapindex.Threads.Store, least: 1, most: maxThreads,
	},
	"kernel":   {get: func() value.Value { return value.Text(threshold.Kernel()) }},
	"on_stale": {get: onStale},
}

func config(args sqlite.Args) (value.Value, error) {
	name := sqltext.Fold(args.Text(0))
	s, known := settings[name]
	switch {
	case !known:
		return value.Null(), fmt.Errorf("unknown setting %v: the settings are cache_bytes, cache_used, threads, kernel and on_stale", args.Value(0))
	case args.Len() == 1:
		return s.get(), nil
	case name == "on_stale":
		return setOnStale(args.Value(1))
	case name == "kernel":
		return value.Null(), errors.New("kernel is read-only: set the environment variable QUORUM_KERNEL before loading")
	case s.set == nil:
		return value.Null(), fmt.Errorf("%s is read-only", name)
	}
	number, whole := call.WholeNumber(args.Value(1))
	if !whole || number < s.least || number > s.most {
		return value.Null(), fmt.Errorf("%s must be a whole number from %d to %d, not %v", name, s.least, s.most, args.Value(1))
	}
	s.set(number)
	return s.get(), nil
}
