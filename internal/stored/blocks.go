package stored

import (
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// blocks is bitmapindex.Blocks and Copier on an index's data table.
type blocks struct {
	index    *Index
	get, put string
}

func (x *Index) blocks() *blocks {
	return &blocks{
		index: x,
		get:   "SELECT block FROM " + x.tables.Data + " WHERE id = ?",
		put:   "INSERT INTO " + x.tables.Data + "(block) VALUES (?)",
	}
}

func (b *blocks) Get(id int64) (string, error) {
	block, err := b.index.conn.Value(b.get, value.Int(id))
	return block.Text(), b.index.explain(err)
}

func (b *blocks) Append(dst []byte, id int64) ([]byte, error) {
	err := b.index.conn.Each(b.get, []value.Value{value.Int(id)}, func(row []value.Value) error {
		dst = append(dst, row[0].Text()...)
		return nil
	})
	return dst, b.index.explain(err)
}

func (b *blocks) Put(block string) (int64, error) {
	if err := b.index.conn.Exec(b.put, value.Blob(block)); err != nil {
		return 0, err
	}
	id, err := b.index.conn.Value("SELECT last_insert_rowid()")
	return id.Int(), err
}

func (b *blocks) Retain(ids *idset.Set) error {
	conn, table := b.index.conn, b.index.tables.Data
	var unused []int64
	err := conn.Each("SELECT id FROM "+table, nil, func(row []value.Value) error {
		if id := row[0].Int(); !ids.Contains(id) {
			unused = append(unused, id)
		}
		return nil
	})
	for i := 0; i < len(unused) && err == nil; i++ {
		err = conn.Exec("DELETE FROM "+table+" WHERE id = ?", value.Int(unused[i]))
	}
	return err
}
