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
		put:   "INSERT INTO " + x.tables.Data + "(id, block) VALUES (?, ?)",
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
	last, err := b.index.conn.Value("SELECT id FROM " + b.index.tables.Data + " WHERE typeof(id) = 'integer' ORDER BY id DESC LIMIT 1")
	if err != nil {
		return 0, err
	}
	id := last.Int() + 1
	return id, b.index.conn.Exec(b.put, value.Int(id), value.Blob(block))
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
