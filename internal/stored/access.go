package stored

import (
	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/catalog"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/migrations"
)

// A connection may use an index only if its authorizer hides nothing that the index is made of. Otherwise the
// bitmaps would show it what is hidden, and the NULLs that it reads instead would reach the cache and the file.
// To such a connection the index is stale, so that its queries scan, and its commands fail.

// current returns the index as the connection's snapshot has it, or fails if the connection may not use it.
func (x *Index) current() (state State, err error) {
	err = x.conn.Audited(x, func() error {
		state, err = x.catchUp()
		return err
	})
	return state, err
}

// currentOrWithheld is current for a query, which can scan instead.
func (x *Index) currentOrWithheld() (State, error) {
	state, err := x.current()
	withheld := sqlite.IsWithheld(err)
	if withheld {
		// A scan needs to know the table too.
		if _, err := x.bind(); err != nil {
			return State{}, err
		}
	}
	if withheld != x.withheld {
		// Older hosts do not compile statements anew when an authorizer is removed.
		x.conn.ForgetStatements()
		x.withheld = withheld
	}
	if withheld {
		return State{Stale: err.Error()}, nil
	}
	return state, err
}

// Audit implements sqlite.Auditor. It fails unless the statements that keep the index would now be compiled with their plain meaning.
func (x *Index) Audit() error {
	b, err := x.bind()
	if err != nil {
		return err
	}
	if err := x.checkOwnTables(); err != nil || b.Source == nil {
		return err
	}
	columns := []string{b.Source.IDName()}
	for _, c := range b.Columns {
		columns = append(columns, c.Name)
	}
	if err := catalog.CheckReadable(x.conn, b.Source.Table.Qualified(), b.Source.Table.String(), columns...); err != nil {
		return err
	}
	if b.Source.Key != nil {
		if err := x.Schema.registry.Values.CheckReadable(); err != nil {
			return err
		}
	}
	return catalog.CheckBuiltins(x.conn, catalog.Count, catalog.Typeof)
}

func (x *Index) checkOwnTables() error {
	for _, suffix := range tableSuffixes {
		if err := x.checkOwnTable(suffix); err != nil {
			return err
		}
	}
	return nil
}

func (x *Index) checkOwnTable(suffix string) error {
	name := x.Name + suffix
	if !x.hasCurrentTable(suffix) {
		return x.Schema.CheckAllReadable(name)
	}
	columns := append([]string{"rowid"}, migrations.Columns(suffix)...)
	return catalog.CheckReadable(x.conn, x.Schema.Qualify(name), x.Schema.Label(name), columns...)
}

// unlessWithheld replaces an error that speaks of damage, if the index only looks damaged to this connection.
func (x *Index) unlessWithheld(err error) error {
	if !bitmapindex.IsCorrupt(err) {
		return err
	}
	if refusal := x.checkOwnTables(); sqlite.IsWithheld(refusal) {
		return refusal
	}
	return err
}
