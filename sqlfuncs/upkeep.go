package sqlfuncs

import (
	"fmt"

	"github.com/sqlite-quorum/sqlite-quorum/internal/query"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/stored"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// optimizeAll is quorum_optimize().
func optimizeAll(args sqlite.Args) (value.Value, error) {
	changed, err := query.Of(args.Conn).OptimizeAll()
	return value.Int(changed), err
}

// onStale reads the setting on_stale.
func onStale() value.Value {
	if stored.FailWhenStale.Load() {
		return value.Text("error")
	}
	return value.Text("scan")
}

func setOnStale(v value.Value) (value.Value, error) {
	choice := sqltext.Fold(v.Text())
	if choice != "scan" && choice != "error" {
		return value.Null(), fmt.Errorf("on_stale must be 'scan' or 'error', not %v", v)
	}
	stored.FailWhenStale.Store(choice == "error")
	return onStale(), nil
}
