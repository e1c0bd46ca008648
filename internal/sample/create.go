package sample

import (
	"context"
	"database/sql"
	"math/rand/v2"
	"strings"
)

// Create makes the table listings with ids from 1 to rows, in one transaction.
// The same seed gives the same rows. It calls added after each row.
func Create(ctx context.Context, db *sql.DB, rows int, seed uint64, added func()) error {
	tx, err := db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer tx.Rollback() //nolint:errcheck // it changes nothing after Commit
	if _, err := tx.ExecContext(ctx, Schema); err != nil {
		return err
	}
	insert, err := tx.PrepareContext(ctx, "INSERT INTO listings VALUES (?"+strings.Repeat(", ?", strings.Count(Schema, ","))+")")
	if err != nil {
		return err
	}
	random := rand.New(rand.NewPCG(seed, 0))
	for id := 1; id <= rows; id++ {
		// The transaction already watches ctx; passing it here would start a goroutine for each row.
		if _, err := insert.Exec(listing(id, random)...); err != nil {
			return err
		}
		added()
	}
	return tx.Commit()
}
