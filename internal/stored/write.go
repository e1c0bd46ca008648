package stored

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
	"github.com/sqlite-quorum/sqlite-quorum/migrations"
)

// A command that fails inside a transaction is not undone, for SQLite allows it no savepoint.
// So the steps here are in an order that leaves a right index after each.

// Create builds a new index.
func (x *Index) Create() error {
	d, err := parseDeclaration(x.arguments)
	if err != nil {
		return err
	}
	if err := x.checkPlace(d); err != nil {
		return err
	}
	if err := x.checkFree(x.Name); err != nil {
		return err
	}
	x.names = &names{declaration: d}
	return x.rebuild()
}

// checkPlace names the mistake when the table is not an ordinary one of the index's schema.
func (x *Index) checkPlace(d declaration) error {
	home := d.schema
	if o := x.Schema.Find(d.table); home == "" || sqltext.SameName(home, x.Schema.Name) {
		if o.IsOrdinaryTable() {
			return nil
		}
		if home = ""; o != nil {
			return fmt.Errorf("%q is not an ordinary table: a view or a virtual table cannot be indexed", d.table)
		}
	}
	for _, name := range x.conn.Schemas() {
		other, err := x.Schema.registry.load(name)
		if err != nil {
			return err
		}
		if other.Find(d.table).IsOrdinaryTable() && (home == "" || sqltext.SameName(home, name)) {
			return fmt.Errorf("no table %q in %s: an index lives in its table's schema, so name it %s.%s",
				d.table, x.Schema.Name, name, x.Name)
		}
	}
	return fmt.Errorf("no such table: %s", d.table)
}

// Rebuild builds the index again from its table, and repairs all of its objects.
func (x *Index) Rebuild() error {
	if err := x.refuseNewerFormat(); err != nil {
		return x.blame(err)
	}
	if b, err := x.bind(); err == nil && b.whole && b.Fault != "" && x.isInsideWrite() {
		return x.blame(fmt.Errorf("%s, and the write that is under way would not fire new triggers: "+
			"run 'rebuild' as a statement of its own", b.Fault))
	}
	return x.blame(x.rebuild())
}

func (x *Index) rebuild() error {
	b, err := x.bind()
	switch {
	case err != nil:
		return err
	case b.Source == nil || !b.whole && !x.names.coversAll:
		return errors.New(b.Fault)
	case len(b.Columns) == 0:
		return fmt.Errorf("%v has no column to index", b.Source.Table)
	case len(b.Columns) > maxColumns:
		return fmt.Errorf("an index covers at most %d columns; name those that you need", maxColumns)
	}
	old, err := x.readRoot()
	if err != nil && !bitmapindex.IsCorrupt(err) {
		return err
	}
	if err := migrations.Run(x.tables, 0, func(sql string) error { return x.conn.Exec(sql) }); err != nil {
		return err
	}
	root, err := bitmapindex.Build(b.Columns, b.reader, x.blocks())
	if err != nil {
		return err
	}
	return x.install(root, old)
}

// Optimize folds the log into the stored bitmaps. A stale index is rebuilt.
func (x *Index) Optimize() error { return x.blame(x.optimize()) }

func (x *Index) optimize() error {
	state, err := x.current()
	if err != nil {
		return err
	}
	g := x.generation
	switch {
	case x.binding.Fault != "" && x.isInsideWrite():
		return nil // The write would not fire new triggers, so the index stays stale.
	case state.Stale != "":
		return x.rebuild()
	case g.sealed && g.followed != nil && g.followed.at.seq == 0 && !g.followed.provisional && g.note.SchemaVersion == x.Schema.Version:
		return g.root.Sweep(len(x.binding.Columns), x.blocks())
	}
	root, err := state.Snapshot.Fold(x.binding.reader)
	if err != nil {
		return err
	}
	return x.install(root, g.keptRoot)
}

// install puts a root that matches the table in the place of the old one, which may be nil.
func (x *Index) install(root *bitmapindex.Root, old *keptRoot) error {
	b, registry := x.binding, x.Schema.registry
	sealed := old != nil && b.Fault == "" && x.isSealed(old, b)
	n := note{Table: b.Source.Table.Name, Columns: x.names.pinnedColumns(b), Signature: x.signature(b), Place: x.place(b)}
	var err error
	if sealed {
		n.Pin = x.names.pin.Name
	} else if n.Pin, err = x.watchTable(n.Columns); err != nil {
		return err
	}
	keepsEntries, err := x.complete(&n, sealed)
	if err != nil {
		return err
	}
	if err := x.writeRoot(root, n); err != nil {
		return err
	}
	if old != nil {
		registry.forget(old.root.Token)
	}
	if err := registry.adopt(x.Schema.Name, root.Token); err != nil {
		return err
	}
	if keepsEntries {
		err = x.conn.Exec("DELETE FROM "+x.tables.Log+" WHERE seq <= ?", value.Int(n.Folded))
	} else {
		err = x.conn.Exec("DELETE FROM " + x.tables.Log)
	}
	if err == nil && !sealed {
		err = x.createSeal(x.Name, n.Pin)
	}
	if err != nil {
		return err
	}
	return root.Sweep(len(b.Columns), x.blocks())
}

// complete fills in what a note says of the database. The entries of a write that is under way must be kept.
func (x *Index) complete(n *note, sealed bool) (keepsEntries bool, err error) {
	version, err := x.conn.Value("PRAGMA " + sqltext.Name(x.Schema.Name) + ".schema_version")
	if err != nil {
		return false, err
	}
	if n.SchemaVersion = version.Int(); !sealed {
		n.SchemaVersion++ // for the seal
	}
	source := x.binding.Source
	if source.Key != nil {
		if n.Rows, err = source.RowCount(); err != nil {
			return false, err
		}
	}
	if !x.isInsideWrite() {
		return false, nil
	}
	const anyStart = 1 << 62
	c, err := x.readLog(position{}, anyStart, source.Key != nil)
	switch {
	case bitmapindex.IsCorrupt(err):
		return false, nil
	case err != nil || c.unended == 0:
		return false, err
	}
	// Each write that is kept may count as a delete again.
	n.Folded, n.Rows = c.calm.seq, n.Rows+c.started
	if n.Folded == 0 {
		first, err := x.conn.Value("SELECT min(seq) - 1 FROM " + x.tables.Log)
		n.Folded = first.Int()
		return true, err
	}
	return true, nil
}

// isInsideWrite reports whether a command may come from a trigger or a function of another statement that writes.
func (x *Index) isInsideWrite() bool {
	running := x.conn.RunningWrites()
	return len(running) != 1 || !x.isOwnCommand(running[0])
}

// isOwnCommand reports whether a statement inserts straight into the index, and so has fired no trigger.
func (x *Index) isOwnCommand(sql string) bool {
	tokens, _ := sqltext.Tokenize(sql)
	into := slices.IndexFunc(tokens, func(t sqltext.Token) bool { return t.Is("into") })
	if into < 0 || into+4 > len(tokens) {
		return false
	}
	if name := tokens[into+1:]; name[1].Is(".") {
		return sqltext.SameName(name[0].Unquoted(), x.Schema.Name) && sqltext.SameName(name[2].Unquoted(), x.Name)
	}
	return sqltext.SameName(tokens[into+1].Unquoted(), x.Name)
}
