package faulttest

import (
	"fmt"
	"sync"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

func TestConcurrentReadersAndAWriter(t *testing.T) {
	const readers, writes = 8, 60
	for _, c := range []struct {
		journal string
		cache   int64
	}{{"wal", 1 << 26}, {"wal", 4000}, {"delete", 1 << 26}} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			limitCache(t, c.cache)
			dsn := tempPath(t) + "?_sync=0&_busy_timeout=120000&_txlock=immediate&_journal=" + c.journal
			writer, pool := sqltest.Open(t, dsn, manyRows(200), "CREATE UNIQUE INDEX un ON t(u)", create), sqltest.Open(t, dsn)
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
				write := fmt.Sprintf("BEGIN IMMEDIATE; UPDATE t SET a = (a + 1) %% 5 WHERE id %% 17 = %d; REPLACE INTO t(a, u) VALUES (1, %d);", i%17, i)
				writer.Run(write + []string{"COMMIT", "COMMIT", answer + "; ROLLBACK", "COMMIT", optimize + "COMMIT", "COMMIT", rebuild + "COMMIT"}[i%7])
			}
			wantRight(t, writer, "rowid")
		})
	}
}
