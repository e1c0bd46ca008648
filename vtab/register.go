// Package vtab holds the extension's virtual table and its table-valued functions.
// It is reached through SQL; Go programs import ext.
package vtab

import (
	"sync"

	"github.com/sqlite-quorum/sqlite-quorum/internal/query"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/call"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/collect"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// functions are the modules that all connections share.
var functions = sync.OnceValue(func() []*sqlite.Module {
	modules := []*sqlite.Module{
		bitmapEach,
		rowSetFunction{name: "similar", score: "matches", ask: (*query.Session).Similar}.module(),
		rowSetFunction{name: "fuzzy", score: "distance", lowestFirst: true, ask: askFuzzy}.module(),
		nearestModule(),
		matchHistogram.module(),
		matchFacets.module(),
		thresholdExplain.module(),
		indexStatus,
	}
	for _, f := range call.Symmetrics {
		modules = append(modules, symmetricFunction(f).module())
	}
	return modules
})

func askFuzzy(s *query.Session, arguments []value.Value, _ int64) (collect.RowSet, error) {
	return s.Fuzzy(arguments)
}

// Register adds the modules to a connection.
func Register(conn *sqlite.Conn) error {
	if err := conn.CreateModules(indexModule(query.Of(conn).Registry)); err != nil {
		return err
	}
	return conn.CreateModules(functions()...)
}
