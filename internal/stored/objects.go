package stored

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/catalog"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/migrations"
)

// ListedColumns are the columns of an index, which cannot be its name: that names its command column.
var ListedColumns = []string{"column_name", "value", "row_count", "bitmap"}

// checkFree refuses a name under which the index's objects would clash with others, unless mayTake accepts those.
func (x *Index) checkFree(name string, mayTake func(o *catalog.Object, suffix string) (bool, error)) error {
	if slices.Contains(ListedColumns, sqltext.Fold(name)) {
		return fmt.Errorf("an index cannot be named %q, like one of its columns", name)
	}
	check := func(o *catalog.Object, suffix string) error {
		if o == nil {
			return nil
		}
		accepted, err := mayTake(o, suffix)
		if err != nil || accepted {
			return err
		}
		return fmt.Errorf("the index needs the name of the %s %q: choose another name for it", o.Type, o.Name)
	}
	for _, suffix := range append([]string{sealSuffix}, tableSuffixes...) {
		if err := check(x.Schema.Find(name+suffix), suffix); err != nil {
			return err
		}
	}
	for _, kind := range triggerKinds {
		if err := check(x.Schema.Trigger(name+kind.suffix), kind.suffix); err != nil {
			return err
		}
	}
	return nil
}

func takeNothing(*catalog.Object, string) (bool, error) { return false, nil }

// watchTable gives the table new triggers, and a pin if it has none. The seal is dropped first, so that
// after a failure halfway readers compare the index with the table before they use it.
func (x *Index) watchTable(pinned []string) (pin string, err error) {
	if err := x.unwatchTable(); err != nil {
		return "", err
	}
	if err := x.createTriggers(x.Name); err != nil {
		return "", err
	}
	if x.names.pin != nil {
		return x.names.pin.Name, nil
	}
	// BINARY, so that a program that lacks the column's own collation can still open the table.
	columns := make([]string, len(pinned))
	for i, name := range pinned {
		columns[i] = sqltext.Name(name) + " COLLATE BINARY"
	}
	pin = x.freePinName()
	return pin, x.conn.Exec(fmt.Sprintf("CREATE INDEX %s ON %s(%s) WHERE 0",
		x.Schema.Qualify(pin), sqltext.Name(x.binding.Source.Table.Name), strings.Join(columns, ", ")))
}

func (x *Index) unwatchTable() (err error) {
	if x.seal() != nil {
		err = x.conn.Exec("DROP VIEW " + x.Schema.Qualify(x.Name+sealSuffix))
	}
	for _, kind := range triggerKinds {
		if name := x.Name + kind.suffix; err == nil && x.Schema.Trigger(name) != nil {
			err = x.conn.Exec("DROP TRIGGER " + x.Schema.Qualify(name))
		}
	}
	return err
}

func (x *Index) createTriggers(name string) error {
	texts, err := triggers(name, x.binding.Source, migrations.Current)
	for i := 0; i < len(texts) && err == nil; i++ {
		err = x.conn.Exec("CREATE TRIGGER " + x.Schema.Qualify(name+triggerKinds[i].suffix) + " " + texts[i])
	}
	return err
}

func (x *Index) createSeal(name, pin string) error {
	return x.conn.Exec("CREATE VIEW " + x.Schema.Qualify(name+sealSuffix) + " AS SELECT " + sqltext.Literal(pin) + " AS pin")
}

// Drop removes all of the index's objects, whatever their state.
func (x *Index) Drop() error {
	pin := x.findPin(x.sealedPin())
	if kept, err := x.readRoot(); err == nil {
		if x.Schema.registry.retire(kept.root, nil); pin == nil {
			pin = x.notedPin(kept)
		}
	}
	// The tables go first: SQLite refuses that while another statement reads, and nothing has changed yet.
	if err := x.dropTables(); err != nil {
		return err
	}
	if err := x.unwatchTable(); err != nil || pin == nil {
		return err
	}
	return x.conn.Exec("DROP INDEX " + x.Schema.Qualify(pin.Name))
}

// Rename moves the index's objects to a new name. It trusts the index no more than before.
func (x *Index) Rename(name string) error {
	if err := x.checkFree(name, takeNothing); err != nil {
		return err
	}
	if err := x.loadGeneration(); err != nil && !bitmapindex.IsCorrupt(err) {
		return x.blame(err)
	}
	// SQLite would not carry the log's new name into the triggers.
	if err := x.unwatchTable(); err != nil {
		return err
	}
	for _, suffix := range tableSuffixes {
		if x.Schema.Find(x.Name+suffix) == nil {
			continue
		}
		if err := x.conn.Exec("ALTER TABLE " + x.Schema.Qualify(x.Name+suffix) + " RENAME TO " + sqltext.Name(name+suffix)); err != nil {
			return err
		}
	}
	sealed := x.generation != nil && x.generation.sealed
	// An unsealed index still needs the view, which names its pin. Making the view before the
	// triggers keeps the index unsealed, since a trigger newer than the view may have missed writes.
	if pin := x.names.pin; pin != nil && !sealed {
		if err := x.createSeal(name, pin.Name); err != nil {
			return err
		}
	}
	if x.binding.Fault != "" {
		return nil
	}
	if err := x.createTriggers(name); err != nil || !sealed {
		return err
	}
	return x.createSeal(name, x.names.pin.Name)
}
