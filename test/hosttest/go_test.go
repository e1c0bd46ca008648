package hosttest

import (
	"context"
	"database/sql"
	"errors"
	"sync"
	"testing"
	"time"

	"github.com/jmoiron/sqlx"

	"github.com/sqlite-quorum/sqlite-quorum/ext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

func TestConcurrentPoolsOpenAndClose(t *testing.T) {
	j := newJob(t)
	sqltest.Open(t, j.database, createIndex)
	ext.Register()
	plain, err := sql.Open("sqlite3", j.database)
	must(t, err)
	plain.SetMaxIdleConns(0) // each query opens a connection and closes it
	extended := sqlx.MustConnect("sqlite3", j.database)

	var readers sync.WaitGroup
	for range 8 {
		readers.Go(func() {
			for range 10 {
				var first, second string
				if err := errors.Join(plain.QueryRow(query).Scan(&first), extended.Get(&second, query)); err != nil {
					t.Error(err)
				}
				j.want(first+"\n"+second, "ANSWER", "ANSWER")
			}
		})
	}
	readers.Wait()
	must(t, errors.Join(plain.Close(), extended.Close()))
}

func TestCancelledContextLeavesThePoolUsable(t *testing.T) {
	j := newJob(t)
	db := sqltest.Open(t, j.database, createIndex)
	ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
	defer cancel()
	if err := db.GetContext(ctx, new(int), slowQuery); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got error %v", err)
	}
	db.Want(j.answer, query)
}

// With this tag SQLite gives its extensions no table of routines.
func TestPackageWithoutExtensionLoading(t *testing.T) {
	skipUnlessPackaged(t)
	j := newJob(t)
	j.env = append(j.env, "CGO_CFLAGS=-O0")
	j.want(j.run("go", "run", "-C", testdata("goapp"), "-tags=sqlite_omit_load_extension", "."), "ANSWER", "ANSWER")
}
