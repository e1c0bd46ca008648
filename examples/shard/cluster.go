package main

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/jmoiron/sqlx"
)

// cluster is a table split by id: each shard is a database with its own rows and its own index.
// Here the shards are local; behind a network, only the calls in fanOut would change.
type cluster []*sqlx.DB

// match is a row's id, and how many predicates it meets.
type match struct{ ID, Matches int64 }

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

// count adds up the shards' counts, as no row is in two shards. The predicates are a JSON list.
func (c cluster) count(ctx context.Context, t int, predicates string) (total int64, err error) {
	counts, err := fanOut[int64](ctx, c, "SELECT threshold_count(?, ?)", t, predicates)
	for _, count := range counts {
		total += count
	}
	return total, err
}

// top merges the shards' best k, as each of the best k overall is among the best k of its shard.
func (c cluster) top(ctx context.Context, k, t int, predicates string) ([]match, error) {
	best, err := fanOut[match](ctx, c, "SELECT id, matches FROM threshold(?, ?) ORDER BY matches DESC, id LIMIT ?", t, predicates, k)
	slices.SortFunc(best, func(a, b match) int { return cmp.Or(cmp.Compare(b.Matches, a.Matches), cmp.Compare(a.ID, b.ID)) })
	return best[:min(k, len(best))], err
}

// like returns the predicates that find rows similar to one row. It stands in for similar(),
// which sees only the prototypes in its own shard.
func (c cluster) like(ctx context.Context, id int64) (predicates string, err error) {
	err = c.shardOf(id).GetContext(ctx, &predicates, `SELECT json_array(
		json_object('column', 'color', 'value', color), json_object('column', 'size', 'value', size),
		json_object('column', 'maker', 'value', maker), json_object('column', 'year', 'value', year)
	) FROM parts WHERE id = ?`, id)
	return predicates, err
}
