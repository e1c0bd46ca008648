package stored

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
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
	if err := x.checkFree(x.Name, x.isLeftover); err != nil {
		return err
	}
	x.names = &names{declaration: d}
	b, err := x.bind()
	if err != nil {
		return err
	}
	if !b.whole {
		return errors.New(b.Fault)
	}
	x.names.pin, err = x.leftoverPin(b)
	if err != nil {
		return err
	}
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
	case b.incomplete:
		return fmt.Errorf("%s; %s", b.Fault, x.cure())
	case len(b.Columns) == 0:
		return fmt.Errorf("%v has no column to index", b.Source.Table)
	case len(b.Columns) > maxColumns:
		return fmt.Errorf("an index covers at most %d columns; name those that you need", maxColumns)
	}
	old, err := x.readRoot()
	if err != nil && !bitmapindex.IsCorrupt(err) {
		return err
	}
	if err := x.createTables(); err != nil {
		return err
	}
	if err := x.Audit(); err != nil {
		return err
	}
	root, err := bitmapindex.Build(b.shape(), b.reader, x.blocks())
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
	switch {
	case x.binding.Fault != "" && x.isInsideWrite():
		return nil // The write would not fire new triggers, so the index stays stale.
	case state.Stale != "":
		return x.rebuild()
	}
	optimized, err := x.isOptimized()
	if err != nil {
		return err
	}
	g := x.generation
	if optimized && g.note.SchemaVersion == x.Schema.Version {
		return x.sweep(g.root)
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
	host, err := x.host()
	if err != nil {
		return err
	}
	if b.computed.mayExist() {
		n.Host = host.String()
	}
	if sealed {
		n.Pin = x.names.pin.Name
	} else if n.Pin, err = x.watchTable(n.Columns); err != nil {
		return err
	}
	kept, err := x.complete(&n, sealed)
	if err != nil {
		return err
	}
	if err := x.writeRoot(root, n); err != nil {
		return err
	}
	if old != nil {
		registry.retire(old.root, root)
	}
	if err := registry.adopt(x.Schema.Name, root); err != nil {
		return err
	}
	err = x.restartLog(root.Token, kept)
	if err == nil && !sealed {
		err = x.createSeal(x.Name, n.Pin)
	}
	if err != nil {
		return err
	}
	return x.sweep(root)
}

// complete fills in what a note says of the database. If a write is under way,
// its entries must stay in the log, and kept is the position that they follow.
func (x *Index) complete(n *note, sealed bool) (kept *position, err error) {
	version, err := x.conn.Value("PRAGMA " + sqltext.Name(x.Schema.Name) + ".schema_version")
	if err != nil {
		return nil, err
	}
	if n.SchemaVersion = version.Int(); !sealed {
		n.SchemaVersion++ // for the seal
	}
	source := x.binding.Source
	if source.Key != nil {
		if n.Rows, err = source.RowCount(); err != nil {
			return nil, err
		}
	}
	if !x.isInsideWrite() {
		return nil, nil
	}
	head, err := x.logHead()
	if err != nil {
		return nil, err
	}
	c, err := x.readLog(head, source.Key != nil)
	switch {
	case bitmapindex.IsCorrupt(err):
		return nil, nil
	case err != nil || c.unended == 0:
		return nil, err
	}
	// The count may already lack the row of a kept delete, which readers will subtract again. It must not end too low.
	n.Rows += c.started
	return &c.calm, nil
}

// isInsideWrite reports whether a command may come from a trigger or a function of another statement that writes.
func (x *Index) isInsideWrite() bool {
	running := x.conn.RunningWrites()
	return len(running) > 1 || len(running) == 1 && !x.isOwnCommand(running[0])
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
