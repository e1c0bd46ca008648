package stored

import (
	"encoding/json"
	"fmt"
	"hash/fnv"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/catalog"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/terms"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
	"github.com/sqlite-quorum/sqlite-quorum/migrations"
)

// metaRow is the rowid of the one row of the meta table. A dump that renumbers rowids makes it 1.
const metaRow = 7

// note is what a root records of the moment at which it was stored.
type note struct {
	// Table, Columns and Pin stand in for the pin and the seal when those are lost.
	Table   string   `json:"table"`
	Columns []string `json:"columns"`
	Pin     string   `json:"pin"`

	Signature     string `json:"signature"`
	Place         string `json:"place"`
	SchemaVersion int64  `json:"schema_version"`
	// Host is the SQLite that computed the values which the file does not hold, if the index may have any.
	Host string `json:"host,omitempty"`
	// Rows counts the table's rows under key=, where they are not the ids.
	Rows int64 `json:"rows"`
	// Folded is, in format 1, the last entry of the log that was removed while later ones were kept, or 0.
	Folded int64 `json:"folded,omitempty"`
}

// keptRoot is the content of the meta table.
type keptRoot struct {
	root *bitmapindex.Root
	note note
	row  int64
	// format is that of the root, the blocks and the log's entries. The tables may be of an earlier one.
	format int64
}

func (x *Index) readRoot() (*keptRoot, error) {
	// A statement that fails would reach the program's sqlite3_log, on every CREATE.
	if x.Schema.Find(x.Name+metaSuffix) == nil {
		return nil, bitmapindex.Corrupt("no such table: %s", x.Name+metaSuffix)
	}
	rows, err := x.conn.Rows("SELECT format, token, root, rowid FROM " + x.tables.Meta + " LIMIT 2")
	if err != nil {
		return nil, x.explain(err)
	}
	if len(rows) != 1 {
		return nil, errMetaRows
	}
	row := rows[0]
	if err := checkFormat(row[0]); err != nil {
		return nil, err
	}
	root, err := bitmapindex.DecodeRoot(row[2].Text(), row[0].Int())
	if err != nil {
		return nil, err
	}
	kept := &keptRoot{root: root, row: row[3].Int(), format: row[0].Int()}
	if row[1] != value.Int(int64(root.Token)) || json.Unmarshal([]byte(root.Note), &kept.note) != nil {
		return nil, bitmapindex.Corrupt("its root is malformed")
	}
	return kept, nil
}

var errMetaRows = bitmapindex.Corrupt("its meta table does not have one row")

func checkFormat(format value.Value) error {
	if format.Type() != value.TypeInt || format.Int() < 1 {
		return bitmapindex.Corrupt("its format is %v", format)
	}
	return migrations.Check(format.Int())
}

// refuseNewerFormat reads only what every format has. It lets a damaged meta table pass.
func (x *Index) refuseNewerFormat() error {
	format, err := x.conn.Value("SELECT format FROM " + x.tables.Meta + " WHERE format = CAST(format AS INTEGER) ORDER BY 1 DESC LIMIT 1")
	if err != nil && sqlite.CodeOf(err) != sqlite.CodeError {
		return err
	}
	return migrations.Check(format.Int())
}

// explain tells why a statement on the index's own tables does not compile.
func (x *Index) explain(err error) error {
	if err == nil || sqlite.CodeOf(err) != sqlite.CodeError {
		return err
	}
	if err := x.refuseNewerFormat(); err != nil {
		return err
	}
	return bitmapindex.Corrupt("%v", err)
}

// writeRoot switches to a new root in one statement.
func (x *Index) writeRoot(root *bitmapindex.Root, n note) error {
	text, err := json.Marshal(n)
	if err != nil {
		return err
	}
	root.Note = string(text)
	err = x.conn.Exec("REPLACE INTO "+x.tables.Meta+"(rowid, format, token, root) VALUES (?, ?, ?, ?)",
		value.Int(metaRow), value.Int(migrations.Current), value.Int(int64(root.Token)), value.Blob(root.Encode()))
	if err != nil {
		return err
	}
	return x.conn.Exec("DELETE FROM "+x.tables.Meta+" WHERE rowid != ?", value.Int(metaRow))
}

// signature sums up all that decides which terms a table's rows have, and in what order they are stored.
func (x *Index) signature(b *Binding) string {
	hash := fnv.New64a()
	text := fmt.Append(nil, x.Schema.UTF16, b.Source.Key != nil)
	for _, c := range b.Columns {
		if text = fmt.Appendf(text, ";%d %d %d %q", c.Kind, c.Collation, c.Q, c.Separator); c.Kind.Definition().IsQGrams {
			text = append(text, terms.UnicodeVersion...)
		}
	}
	hash.Write(text)
	return fmt.Sprintf("%016x", hash.Sum64())
}

// place tells one table from another that has taken its name. A table made before the index
// keeps that order through VACUUM; one made later is known by its rows in the schema.
func (x *Index) place(b *Binding) string {
	table, meta := b.Source.Table, x.Schema.Find(x.Name+metaSuffix)
	if meta == nil || table.Row < meta.Row {
		return "first"
	}
	return fmt.Sprintf("row %d, page %d", table.Row, table.RootPage)
}

// isSealed reports whether the table, the log, the pin and the triggers are those that the root was
// stored with. Whatever is dropped and made again comes after the seal in sqlite_schema.
func (x *Index) isSealed(kept *keptRoot, b *Binding) bool {
	seal := x.seal()
	if seal == nil || kept.row != metaRow || kept.note.Place != x.place(b) {
		return false
	}
	watchers := []*catalog.Object{x.names.pin, x.Schema.Find(x.Name + logSuffix)}
	for _, kind := range triggerKinds {
		watchers = append(watchers, x.Schema.Trigger(x.Name+kind.suffix))
	}
	return !slices.ContainsFunc(watchers, func(o *catalog.Object) bool { return o == nil || o.Row > seal.Row })
}
