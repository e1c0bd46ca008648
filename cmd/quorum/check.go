package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/jmoiron/sqlx"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
)

type checkCommand struct {
	Database string `arg:"" name:"db" help:"Database file."`
}

func (c *checkCommand) Run(ctx context.Context, con *console) error {
	return withDatabase(ctx, c.Database, readOnly, func(db *sqlx.DB) error {
		return forEachIndex(ctx, con, db, "Checking", func(name string) (string, error) {
			index, err := statusOf(ctx, db, name)
			if err != nil {
				return "", withRepairAdvice(err)
			}
			if index.stale() {
				return "", fmt.Errorf(`%s (repair it with "quorum optimize")`, index.State)
			}
			// Unlike the index's own 'integrity-check', the pragma needs no write lock, so it serves replicas too.
			var findings []string
			if err := db.SelectContext(ctx, &findings, "PRAGMA integrity_check("+sqltext.Literal(index.Name)+")"); err != nil {
				return "", withRepairAdvice(err)
			}
			if report := strings.Join(findings, "; "); report != "ok" {
				return "", fmt.Errorf("%s %s", report, repairAdvice)
			}
			return fmt.Sprintf("ok; %s, %s", index.size(), counted(index.Pending, "pending change")), nil
		})
	})
}
