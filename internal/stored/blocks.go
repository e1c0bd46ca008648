package stored

import (
	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// blocks is bitmapindex.Blocks on an index's data table.
type blocks struct {
	index                *Index
	getByRowid, get, put string
	// renumbered tells that a block was not at the rowid that equals its id.
	renumbered bool
}

func (x *Index) blocks() *blocks {
	return &blocks{
		index:      x,
		getByRowid: "SELECT block FROM " + x.tables.Data + " WHERE rowid = ?1 AND id = ?1",
		get:        "SELECT block FROM " + x.tables.Data + " WHERE id = ?",
		put:        "INSERT INTO " + x.tables.Data + "(id, block) VALUES (?, ?)",
	}
}

// Read spares the look-up in the B-tree of ids. A new block's id and its rowid are both one
// above the highest, so they are equal unless the database was restored from a dump.
func (b *blocks) Read(id int64, use func(block string) error) error {
	if !b.renumbered {
		found, err := b.readWith(b.getByRowid, id, use)
		if found || err != nil {
			return err
		}
		b.renumbered = true
	}
	found, err := b.readWith(b.get, id, use)
	if found || err != nil {
		return err
	}
	return use("")
}

func (b *blocks) readWith(sql string, id int64, use func(block string) error) (found bool, failure error) {
	err := b.index.conn.Each(sql, []value.Value{value.Int(id)}, func(row []value.Value) error {
		if !found {
			found, failure = true, use(row[0].Text())
		}
		return nil
	})
	if err != nil {
		return found, b.index.explain(err)
	}
	return found, failure
}

// Highest passes over ids that only damage can have made, so that 'rebuild' finds room above the rest.
func (b *blocks) Highest() (int64, error) {
	const mostBlocks = 1 << 62
	sql := "SELECT id FROM " + b.index.tables.Data + " WHERE id BETWEEN 1 AND ? AND typeof(id) = 'integer' ORDER BY id DESC LIMIT 1"
	highest, err := b.index.conn.Value(sql, value.Int(mostBlocks))
	return highest.Int(), b.index.explain(err)
}

func (b *blocks) Put(id int64, block string) error {
	return b.index.conn.Exec(b.put, value.Int(id), value.Blob(block))
}

func (b *blocks) Delete(first, last int64) error {
	return b.index.conn.Exec("DELETE FROM "+b.index.tables.Data+" WHERE id BETWEEN ? AND ?", value.Int(first), value.Int(last))
}

// rootBlocks reads the blocks of one root. SQLite lets a statement read on after a rollback, which may have undone that root.
type rootBlocks struct {
	*blocks
	root bitmapindex.Token
}

var errRolledBack = &sqlite.Error{
	Code:    sqlite.CodeAbortRollback,
	Message: "a rollback undid the state of the index that this statement was reading: run the statement again",
}

func (b rootBlocks) Read(id int64, use func(block string) error) error {
	err := b.blocks.Read(id, use)
	if !bitmapindex.IsCorrupt(err) {
		return err
	}
	token, _, failure := b.index.probe()
	if failure == nil && token != b.root || bitmapindex.IsCorrupt(failure) {
		return errRolledBack
	}
	return err
}

// sweep deletes the blocks that the root does not use. While a cursor may still read them, it leaves them to the next command.
func (x *Index) sweep(root *bitmapindex.Root) error {
	if x.Schema.registry.holds > 0 {
		return nil
	}
	return root.Sweep(x.blocks())
}

// BlockHold keeps the connection's own commands from deleting blocks, for a cursor that reads them as it goes.
// Other connections cannot, since the cursor's statement keeps its read transaction. The zero value holds nothing.
type BlockHold struct{ registry *Registry }

// Take starts the hold, unless it has started.
func (h *BlockHold) Take(r *Registry) {
	if h.registry == nil {
		h.registry = r
		r.holds++
	}
}

// Release ends the hold, if it has started.
func (h *BlockHold) Release() {
	if h.registry != nil {
		h.registry.holds--
		h.registry = nil
	}
}
