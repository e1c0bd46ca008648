package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/jmoiron/sqlx"
)

// A replica is opened read-only, and waits while Litestream applies pages to it.
const replicaOptions = "mode=ro&_busy_timeout=10000"

const versionsToSee = 6

// reading is what one snapshot of a database says.
type reading struct {
	Version, Pending    int
	Writer, Index, Scan string
	State               string
}

// read fails unless the index is in use and gives the answer of the writer and of a row scan.
func read(ctx context.Context, db *sqlx.DB) (r reading, err error) {
	err = db.GetContext(ctx, &r, `SELECT version, answer AS writer, (`+byIndex+`) AS "index", (`+byScan+`) AS scan, pending, state
		FROM answers, bitmap_index_status WHERE version = (SELECT max(version) FROM answers)`)
	if err == nil && (r.Index != r.Writer || r.Index != r.Scan || r.State != "ok") {
		err = fmt.Errorf("the answers differ, or the index is stale: %+v", r)
	}
	return r, err
}

// watch follows the replicas side by side, and returns the latest version that any saw.
// It opens the first anew for each query, and keeps a connection to the others.
func watch(ctx context.Context, replicas []string) (int, error) {
	latest, failures := make([]int, len(replicas)), make(chan error)
	for i, replica := range replicas {
		go func() { failures <- follow(ctx, replica, i > 0, &latest[i]) }()
	}
	var err error
	for range replicas {
		err = errors.Join(err, <-failures)
	}
	return slices.Max(latest), err
}

// leftWALMode reports whether Litestream has begun to change a replica. Until then the file is in
// WAL mode, where even an idle connection holds a lock, and would keep Litestream out for good.
func leftWALMode(path string) bool {
	const writeVersion = 18 // its offset in the file's header; 2 is WAL
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close() //nolint:errcheck // it was only read
	var version [1]byte
	_, err = file.ReadAt(version[:], writeVersion)
	return err == nil && version[0] == 1
}

// follow reads a replica until it has seen several versions, with an optimize among them.
func follow(ctx context.Context, path string, keepOpen bool, latest *int) error {
	name := filepath.Base(path)
	if err := poll(ctx, name, func() (bool, error) { return leftWALMode(path), nil }); err != nil {
		return err
	}
	return withDatabase(path, replicaOptions, func(db *sqlx.DB) error {
		if !keepOpen {
			db.SetMaxIdleConns(0)
		}
		var seen []int
		return poll(ctx, "changes in "+name, func() (bool, error) {
			r, err := read(ctx, db)
			if err != nil {
				return false, fmt.Errorf("%s: %w", name, err)
			}
			if !slices.Contains(seen, r.Version) {
				seen, *latest = append(seen, r.Version), r.Version
				fmt.Printf("%s at version %3d, %4d changes pending: %s, as on the writer.\n", name, r.Version, r.Pending, r.Index)
			}
			return len(seen) >= versionsToSee && r.Version-seen[0] >= optimizeEvery, nil
		})
	})
}

func checkRestored(ctx context.Context, path string, seenByReplicas int) error {
	return withDatabase(path, "mode=rw", func(db *sqlx.DB) error {
		var integrity string
		if err := db.GetContext(ctx, &integrity, "PRAGMA integrity_check"); err != nil {
			return err
		}
		if integrity != "ok" {
			return fmt.Errorf("the restored database is damaged: %s", integrity)
		}
		if _, err := db.ExecContext(ctx, "INSERT INTO parts_idx(parts_idx) VALUES ('integrity-check')"); err != nil {
			return err
		}
		r, err := read(ctx, db)
		if err != nil {
			return err
		}
		if r.Version < seenByReplicas {
			return fmt.Errorf("restored version %d, but a replica had version %d", r.Version, seenByReplicas)
		}
		fmt.Printf("Restored version %d. It passes the integrity check and gives the writer's answer: %s.\n", r.Version, r.Index)
		return nil
	})
}
