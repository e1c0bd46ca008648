package vtab

import (
	"errors"
	"fmt"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/stored"
)

// The columns of an index.
const (
	listedName = iota
	listedValue
	listedRowCount
	listedBitmap
	listedCommand
)

func indexModule(registry *stored.Registry) *sqlite.Module {
	// Connecting reads nothing, so that a damaged index can still be rebuilt or dropped.
	connect := func(args []string) *indexTable {
		return &indexTable{registry: registry, schema: args[1], name: args[2], arguments: args[3:]}
	}
	return &sqlite.Module{
		Name:          stored.ModuleName,
		Columns:       "column_name TEXT, value, row_count INTEGER, bitmap BLOB",
		CommandColumn: true,
		Connect:       func(args []string) (sqlite.Table, error) { return connect(args), nil },
		Create: func(args []string) (sqlite.StoredTable, error) {
			t := connect(args)
			return t, t.write((*stored.Index).Create)
		},
	}
}

// indexTable is a bitmap_index.
type indexTable struct {
	registry     *stored.Registry
	schema, name string
	arguments    []string
}

func (t *indexTable) write(command func(*stored.Index) error) error {
	index, err := t.registry.ForWriting(t.schema, t.name, t.arguments)
	if err != nil {
		return err
	}
	return command(index)
}

func (t *indexTable) read(use func(*stored.Index) error) error {
	defer t.registry.Release(t.registry.Mark())
	schema, err := t.registry.Schema(t.schema)
	if err != nil {
		return err
	}
	if index := schema.Index(t.name); index != nil {
		return use(index)
	}
	return fmt.Errorf("no such index: %s", t.name)
}

// Update runs a command. Its arguments are the old rowid, the new one and the columns.
func (t *indexTable) Update(args sqlite.Args) error {
	const commands = "'optimize', 'rebuild' and 'integrity-check'"
	if args.Len() == 1 || !args.Value(0).IsNull() || args.Value(2+listedCommand).IsNull() {
		return errors.New("an index cannot be written, it follows its table; " +
			"it takes the commands " + commands + ": INSERT INTO " + t.name + "(" + t.name + ") VALUES (...)")
	}
	switch command := args.Value(2 + listedCommand); sqltext.Fold(command.Text()) {
	case "optimize":
		return t.write((*stored.Index).Optimize)
	case "rebuild":
		return t.write((*stored.Index).Rebuild)
	case "integrity-check":
		return t.Check()
	default:
		return fmt.Errorf("unknown command %v: the commands are %s", command, commands)
	}
}

func (t *indexTable) Rename(name string) error {
	return t.write(func(index *stored.Index) error { return index.Rename(name) })
}

func (t *indexTable) Destroy() error { return t.write((*stored.Index).Drop) }

func (t *indexTable) Check() error { return t.read((*stored.Index).Check) }
