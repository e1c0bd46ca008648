// Shard splits a table by id over four databases, and queries them as one:
// counts add up, and top-k lists merge.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"

	"github.com/jmoiron/sqlx"

	"github.com/sqlite-quorum/sqlite-quorum/ext"
)

// fillShard makes the rows whose id leaves the remainder ?2 when divided by ?1. A row's values depend only on its id.
const fillShard = `
CREATE TABLE parts (id INTEGER PRIMARY KEY, color INTEGER, size INTEGER, maker INTEGER, year INTEGER);
WITH RECURSIVE ids(id) AS (SELECT 1 UNION ALL SELECT id + 1 FROM ids WHERE id < 100000)
INSERT INTO parts SELECT id, id % 11, id * id % 47, id / 3 % 29, 2000 + id / 7 % 25 FROM ids WHERE id % ?1 = ?2;
CREATE VIRTUAL TABLE parts_idx USING bitmap_index(parts);`

func main() {
	if err := run(context.Background(), os.Stdout, 4); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, out io.Writer, shards int) (err error) {
	ext.Register()
	parts := make(cluster, shards)
	for i := range parts {
		if parts[i], err = sqlx.Open("sqlite3", ":memory:"); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, parts[i].Close()) }()
		parts[i].SetMaxOpenConns(1) // each connection to :memory: is a database of its own
		if _, err := parts[i].ExecContext(ctx, fillShard, shards, i); err != nil {
			return err
		}
	}

	const part = 42
	prototype, err := parts.prototype(ctx, part)
	if err != nil {
		return err
	}
	count, err := parts.countSimilar(ctx, prototype, 3)
	if err != nil {
		return err
	}
	best, err := parts.nearest(ctx, prototype, 5, ext.Options{Exclude: []any{part}})
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(out, "%d parts share 3 or more values with part %d.\nThe nearest, as {id score}: %v\n", count, part, best)
	return err
}
