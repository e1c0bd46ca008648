package main

import (
	"context"
	"fmt"

	"github.com/jmoiron/sqlx"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
)

type optimizeCommand struct {
	Database string `arg:"" name:"db" help:"Database file."`
	Rebuild  bool   `help:"Build every index again from its table, stale or not."`
}

func (c *optimizeCommand) Run(ctx context.Context, con *console) error {
	return withDatabase(ctx, c.Database, readWrite, func(db *sqlx.DB) error {
		return forEachIndex(ctx, con, db, "Optimizing", func(before indexStatus) (string, error) {
			order, done := "optimize", "folded in "+counted(before.Pending, "pending change")
			switch {
			case before.stale():
				order, done = "rebuild", "rebuilt, as it was "+before.State
			case c.Rebuild:
				order, done = "rebuild", "rebuilt"
			}
			insert := fmt.Sprintf("INSERT INTO %[1]s(%[1]s) VALUES (?)", sqltext.Name(before.Name))
			if _, err := db.ExecContext(ctx, insert, order); err != nil {
				return "", err
			}
			after, err := statusOf(ctx, db, before.Name)
			if err == nil && after.stale() {
				err = fmt.Errorf("it is still %s", after.State)
			}
			return done + "; " + after.size(), err
		})
	})
}
