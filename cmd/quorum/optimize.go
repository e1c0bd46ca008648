package main

import (
	"cmp"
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
		failure := forEachIndex(ctx, con, db, "Optimizing", func(index string) (string, error) {
			done, err := c.optimize(ctx, db, index)
			if err != nil {
				return "", err
			}
			after, err := statusOf(ctx, db, index)
			if err == nil && after.stale() {
				err = fmt.Errorf("it is still %s", after.State)
			}
			return done + "; " + after.size(), err
		})
		// An index that has just failed would fail here again, and the others must still have their turn.
		return cmp.Or(failure, replaceOutdatedObjects(ctx, con, db))
	})
}

// replaceOutdatedObjects finishes an upgrade. An index's commands cannot drop the tables and the pin of an older format.
func replaceOutdatedObjects(ctx context.Context, con *console, db *sqlx.DB) error {
	var before, after int64
	if err := db.GetContext(ctx, &before, "PRAGMA schema_version"); err != nil {
		return err
	}
	_, finish := con.progress("Upgrading", -1)
	_, failure := db.ExecContext(ctx, "SELECT quorum_optimize()")
	finish()
	if err := db.GetContext(ctx, &after, "PRAGMA schema_version"); err != nil {
		return err
	}
	if after != before {
		con.printf("Replaced the index tables and pins that were out of date.\n")
	}
	return failure
}

// optimize says what it did.
func (c *optimizeCommand) optimize(ctx context.Context, db *sqlx.DB, index string) (string, error) {
	before, err := statusOf(ctx, db, index)
	switch {
	case c.Rebuild && isDamage(err):
		return "rebuilt, as it was damaged", order(ctx, db, index, "rebuild")
	case err == nil && before.stale():
		return "rebuilt, as it was " + before.State, order(ctx, db, index, "rebuild")
	case c.Rebuild: // It needs nothing of the old index, so whatever hid the status need not stop it.
		return "rebuilt", order(ctx, db, index, "rebuild")
	case err == nil:
		err = order(ctx, db, index, "optimize")
	}
	return "folded in " + counted(before.Pending, "pending change"), withRepairAdvice(err)
}

// order gives an index one of its commands.
func order(ctx context.Context, db *sqlx.DB, index, command string) error {
	_, err := db.ExecContext(ctx, fmt.Sprintf("INSERT INTO %[1]s(%[1]s) VALUES (?)", sqltext.Name(index)), command)
	return err
}

const repairAdvice = `(repair it with "quorum optimize --rebuild")`

func withRepairAdvice(err error) error {
	if isDamage(err) {
		return fmt.Errorf("%w %s", err, repairAdvice)
	}
	return err
}
