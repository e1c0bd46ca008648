package competition

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/jmoiron/sqlx"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/portable"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
)

// ReadTable returns the report's similarity queries over a bitmap index, or over any table or view, of which
// it indexes a temporary copy without the primary key. db is one connection, with the extension.
func ReadTable(ctx context.Context, db *sqlx.DB, table string) (Dataset, error) {
	bitmaps, err := tableBitmaps(ctx, db, table)
	if err == nil && len(bitmaps) == 0 {
		err = errors.New("it holds no values")
	}
	if err != nil {
		return Dataset{}, fmt.Errorf("table %q: %w", table, err)
	}
	return similarity(table, bitmaps), nil
}

// similarity draws the bitmaps that hold a random row, and then those of further rows while there are too few.
func similarity(name string, bitmaps []*idset.Set) Dataset {
	rows := idset.Union(bitmaps...)
	return Dataset{name, rows, func(rng *rand.Rand, n, prototypes int) []*idset.Set {
		var criteria []*idset.Set
		for ; prototypes > 0 && len(criteria) < n; prototypes-- {
			row, _ := rows.Select(rng.Int64N(rows.Len()))
			for _, bitmap := range bitmaps {
				if len(criteria) < n && bitmap.Contains(row) && !slices.Contains(criteria, bitmap) {
					criteria = append(criteria, bitmap)
				}
			}
		}
		return exactly(n, criteria)
	}}
}

func tableBitmaps(ctx context.Context, db *sqlx.DB, table string) (_ []*idset.Set, err error) {
	var isIndex bool
	if err := db.GetContext(ctx, &isIndex, "SELECT count(*) FROM bitmap_index_status WHERE name = ? COLLATE NOCASE", table); err != nil {
		return nil, err
	}
	if isIndex {
		bitmaps, err := indexBitmaps(ctx, db, sqltext.Qualified("main", table))
		if errors.Is(err, errOtherKeys) {
			return renumberedBitmaps(ctx, db, table)
		}
		return bitmaps, err
	}
	columns, err := attributes(ctx, db, table)
	if err != nil {
		return nil, err
	}
	defer func() {
		_, dropped := db.ExecContext(ctx, "DROP TABLE IF EXISTS temp.quorum_bench_index; DROP TABLE IF EXISTS temp.quorum_bench_rows")
		err = cmp.Or(err, dropped)
	}()
	_, err = db.ExecContext(ctx, "CREATE TEMP TABLE quorum_bench_rows AS SELECT "+columns+" FROM "+sqltext.Qualified("main", table)+
		"; CREATE VIRTUAL TABLE temp.quorum_bench_index USING bitmap_index(quorum_bench_rows)")
	if err != nil {
		return nil, err
	}
	return indexBitmaps(ctx, db, "temp.quorum_bench_index")
}

// attributes lists the columns to compare. A primary key of one column is left out: no two rows share its value.
func attributes(ctx context.Context, db *sqlx.DB, table string) (string, error) {
	var columns []struct {
		Name string
		PK   int
	}
	err := db.SelectContext(ctx, &columns, "SELECT name, pk FROM pragma_table_xinfo(?, 'main') WHERE hidden <> 1", table)
	if err != nil {
		return "", err
	}
	var others, key []string
	for i, column := range columns {
		// Numbered names keep a column called rowid from hiding the copy's own.
		selected := fmt.Sprintf("%s AS c%d", sqltext.Name(column.Name), i)
		if column.PK > 0 {
			key = append(key, selected)
		} else {
			others = append(others, selected)
		}
	}
	switch {
	case len(columns) == 0:
		return "", errors.New("there is no such table")
	case len(key) > 1:
		others = append(key, others...)
	case len(others) == 0:
		return "", errors.New("it has no column but its primary key")
	}
	return strings.Join(others, ", "), nil
}

var errOtherKeys = errors.New("some of its keys are no integers")

func indexBitmaps(ctx context.Context, db *sqlx.DB, index string) ([]*idset.Set, error) {
	var blobs [][]byte
	err := db.SelectContext(ctx, &blobs, "SELECT bitmap FROM "+index+" WHERE value IS NOT NULL AND row_count > 0")
	if slices.ContainsFunc(blobs, func(blob []byte) bool { return blob == nil }) {
		return nil, errOtherKeys
	}
	bitmaps := make([]*idset.Set, len(blobs))
	for i := 0; i < len(blobs) && err == nil; i++ {
		bitmaps[i], err = portable.Decode(blobs[i])
	}
	return bitmaps, err
}
