package main

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/jmoiron/sqlx"

	"github.com/sqlite-quorum/sqlite-quorum/ext"
)

// cluster is a table split by id: each shard is a database with its own rows and its own index.
// Here the shards are local; behind a network, only the calls in fanOut would change.
type cluster []*sqlx.DB

// neighbour is a row's id, and how alike it is to a prototype.
type neighbour struct {
	ID    int64
	Score float64
}

func (c cluster) shardOf(id int64) *sqlx.DB { return c[uint64(id)%uint64(len(c))] }

// fanOut runs a query on all shards at once and returns all their rows.
func fanOut[Row any](ctx context.Context, c cluster, query string, args ...any) ([]Row, error) {
	rows, failures := make([][]Row, len(c)), make([]error, len(c))
	var shards sync.WaitGroup
	for i, shard := range c {
		shards.Go(func() { failures[i] = shard.SelectContext(ctx, &rows[i], query, args...) })
	}
	shards.Wait()
	return slices.Concat(rows...), errors.Join(failures...)
}

// prototype reads a row from its own shard, as values that every shard can compare with its rows.
func (c cluster) prototype(ctx context.Context, id int64) (ext.Values, error) {
	values := ext.Values{}
	err := c.shardOf(id).QueryRowxContext(ctx, "SELECT color, size, maker, year FROM parts WHERE id = ?", id).MapScan(values)
	return values, err
}

// countSimilar adds up the shards' counts, as no row is in two shards.
func (c cluster) countSimilar(ctx context.Context, prototype ext.Values, t int) (total int64, err error) {
	counts, err := fanOut[int64](ctx, c, "SELECT count(*) FROM similar(?, ?)", prototype, t)
	for _, count := range counts {
		total += count
	}
	return total, err
}

// nearest merges the shards' best k, as each of the best k overall is among the best k of its shard.
func (c cluster) nearest(ctx context.Context, prototype ext.Values, k int, options ext.Options) ([]neighbour, error) {
	best, err := fanOut[neighbour](ctx, c, "SELECT id, score FROM nearest(?, ?, ?)", prototype, k, options)
	slices.SortFunc(best, func(a, b neighbour) int { return cmp.Or(cmp.Compare(b.Score, a.Score), cmp.Compare(a.ID, b.ID)) })
	return best[:min(k, len(best))], err
}
