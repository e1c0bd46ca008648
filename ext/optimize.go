package ext

import (
	"context"
	"database/sql"
)

// Querier is a [sql.DB], a [sql.Conn], a [sql.Tx], or one of sqlx's types around them.
type Querier interface {
	QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row
}

// Optimize runs quorum_optimize(): it optimizes each index that has pending changes or an old format, rebuilds
// the stale ones, and returns how many it changed. With nothing to do it writes nothing and takes no write
// lock, so call it after migrations and on a timer. An index that fails is left as it was; the others are done.
func Optimize(ctx context.Context, db Querier) (changed int, err error) {
	err = db.QueryRowContext(ctx, "SELECT quorum_optimize()").Scan(&changed)
	return changed, err
}
