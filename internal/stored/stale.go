package stored

import (
	"fmt"
	"sync/atomic"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
)

// FailWhenStale is the setting on_stale of the process: a query on a stale index fails, and does not scan.
var FailWhenStale atomic.Bool

// ForQuery returns the bitmaps that a query reads, or nil if the index is stale and the query must scan.
func (x *Index) ForQuery() (*bitmapindex.Snapshot, error) {
	state, err := x.Current()
	if err != nil {
		return nil, err
	}
	return state.Snapshot, x.reportStale(state)
}

// indexName tells a connection's indexes apart across changes of the schema.
type indexName struct{ schema, name string }

// reportStale does what on_stale says. A connection warns once each time that an index becomes stale.
func (x *Index) reportStale(state State) error {
	warned, name := x.Schema.registry.warned, indexName{x.Schema.Name, x.Name}
	switch {
	case state.Stale == "":
		delete(warned, name)
	case FailWhenStale.Load():
		return x.staleError(state.Stale)
	case !warned[name]:
		warned[name] = true
		x.conn.Warn(fmt.Sprintf("sqlite-quorum: queries scan the table, as the index %v is stale: %s; %s", x, state.Stale, x.cure()))
	}
	return nil
}

func (x *Index) staleError(reason string) error {
	return x.blame(fmt.Errorf("it is stale: %s; %s", reason, x.cure()))
}

// cure says what repairs a stale index.
func (x *Index) cure() string {
	if x.withheld {
		return "until then, only other connections can use it"
	}
	if !x.binding.incomplete {
		return "run SELECT quorum_optimize()"
	}
	name := sqltext.Name(x.Name)
	if x.Schema.Name != "main" {
		name = x.Schema.Qualify(x.Name)
	}
	return fmt.Sprintf("drop it and create it again, with the names that hold now: "+
		"DROP TABLE %s; CREATE VIRTUAL TABLE %[1]s USING %s(...)", name, ModuleName)
}

// Unreachable is the error of a query through an index whose Binding has no Source.
func (x *Index) Unreachable() error { return x.staleError(x.binding.Fault) }

// RequireColumns fails if the table has lost a column that the index names. A query that goes by
// all of the Binding's Columns must ask this, or it would leave that column out without a sign.
func (x *Index) RequireColumns() error {
	b, err := x.Binding()
	if err != nil || !b.incomplete {
		return err
	}
	return x.staleError(b.Fault)
}
