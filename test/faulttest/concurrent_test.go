package faulttest

import (
	"fmt"
	"sync"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

func TestConcurrentReadersAndAWriter(t *testing.T) {
	const readers, writes = 8, 60
	sqltest.LimitSegments(t, 16) // so that 'optimize' merges some and keeps others
	for _, c := range []struct {
		journal string
		cache   int64
		// upgrade is the command that ends format 1, if the file begins in it.
		upgrade string
	}{{"wal", 1 << 26, ""}, {"wal", 4000, ""}, {"delete", 1 << 26, ""}, {"wal", 1 << 26, optimizeAll}, {"wal", 4000, optimize}} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			limitCache(t, c.cache)
			path, setup := tempPath(t), manyRows(200)+"CREATE UNIQUE INDEX un ON t(u);"+create
			if c.upgrade != "" {
				path, setup = oneIndexInFormat1(t), ""
			}
			dsn := path + "?_sync=0&_busy_timeout=120000&_txlock=immediate&_journal=" + c.journal
			writer, pool := sqltest.Open(t, dsn, setup), sqltest.Open(t, dsn)
			pool.SetMaxOpenConns(readers)
			pool.SetMaxIdleConns(readers - 1) // so that some connections come and go

			// The writer hands out the reads, so that neither side can starve the other.
			reads := make(chan struct{}, readers)
			var running sync.WaitGroup
			for range readers {
				running.Go(func() {
					for range reads {
						got, err := pool.Try("SELECT (" + answer + ") IS (" + plainAnswer("rowid") + "), state FROM bitmap_index_status")
						if got != "1|ok" {
							t.Errorf("a reader got %q, %v", got, err)
						}
					}
				})
			}
			defer running.Wait()
			defer close(reads)
			for i := range writes {
				for range readers / 2 {
					reads <- struct{}{}
				}
				if i == 3 { // before the first 'optimize' below
					writer.Run(c.upgrade)
				}
				write := fmt.Sprintf("BEGIN IMMEDIATE; UPDATE t SET a = (a + 1) %% 5 WHERE id %% 17 = %d; REPLACE INTO t(a, u) VALUES (1, %d);", i%17, i)
				writer.Run(write + []string{"COMMIT", "COMMIT", answer + "; ROLLBACK", "COMMIT", optimize + "COMMIT", "COMMIT", rebuild + "COMMIT"}[i%7])
			}
			wantRight(t, writer, "rowid")
		})
	}
}
