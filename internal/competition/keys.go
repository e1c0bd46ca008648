package competition

import (
	"context"

	"github.com/jmoiron/sqlx"

	"github.com/sqlite-quorum/sqlite-quorum/ext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
)

// selectKeys lists a row set's keys, each as text that no other has, in the order of their ids.
const selectKeys = "SELECT typeof(quorum_key) || hex(quorum_key) FROM "

// renumberedBitmaps is for an index with text or blob keys, which lists no bitmaps. It numbers the ids
// from 1, and asks for those of each value. No predicate asks for a q-gram, so these are left out.
func renumberedBitmaps(ctx context.Context, db *sqlx.DB, index string) ([]*idset.Set, error) {
	options := ext.Options{Table: sqltext.Qualified("main", index)}
	var keys []string
	if err := db.SelectContext(ctx, &keys, selectKeys+"at_most(0, NULL, ?)", options); err != nil {
		return nil, err
	}
	numbers := make(map[string]int64, len(keys))
	for i, key := range keys {
		numbers[key] = int64(i + 1)
	}
	predicates, err := valuePredicates(ctx, db, options)
	if err != nil {
		return nil, err
	}
	var bitmaps []*idset.Set
	for _, p := range predicates {
		if err := db.SelectContext(ctx, &keys, selectKeys+"threshold(1, ?, ?)", ext.List{p}, options); err != nil {
			return nil, err
		}
		var ids idset.Builder
		for _, key := range keys {
			ids.Add(numbers[key])
		}
		if len(keys) > 0 {
			bitmaps = append(bitmaps, ids.Set())
		}
	}
	return bitmaps, nil
}

// valuePredicates returns one for each value of the index's plain and SET columns.
func valuePredicates(ctx context.Context, db *sqlx.DB, options ext.Options) (predicates []ext.Predicate, err error) {
	var facets []struct {
		Name  string
		Value any
	}
	err = db.SelectContext(ctx, &facets, "SELECT column_name AS name, value FROM match_facets(0, NULL, ?) WHERE value IS NOT NULL", options)
	if err != nil {
		return nil, err
	}
	isPlain := map[string]bool{}
	for _, f := range facets {
		plain, known := isPlain[f.Name]
		if !known {
			err := db.GetContext(ctx, &plain, "SELECT access = 'index' FROM threshold_explain(1, ?, ?)", ext.List{ext.Eq(f.Name, f.Value)}, options)
			if err != nil {
				return nil, err
			}
			isPlain[f.Name] = plain
		}
		if plain {
			predicates = append(predicates, ext.Eq(f.Name, f.Value))
		} else {
			predicates = append(predicates, ext.Has(f.Name, f.Value))
		}
	}
	return predicates, nil
}
