package faulttest

import (
	"flag"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"testing"

	"github.com/jmoiron/sqlx"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
	"github.com/sqlite-quorum/sqlite-quorum/internal/stored"
)

var cycles = flag.Int("cycles", 1000, "cycles of open, query and close")

func cacheBytes() int64 {
	bytes, _ := stored.Cache.Usage()
	return bytes
}

func TestCacheIsBounded(t *testing.T) {
	db := sqltest.Memory(t, manyRows(5000), create, pendingChanges)
	for _, limit := range []int64{0, 300, 5000, 50_000} {
		limitCache(t, 1<<26)
		db.Text("SELECT * FROM idx")
		db.Want(fmt.Sprint(limit), "SELECT quorum_config('cache_bytes', ?)", limit)
		for id := 3; id < 5000; id += 99 {
			if cacheBytes() > limit {
				t.Fatalf("the cache holds %d bytes, over its limit of %d", cacheBytes(), limit)
			}
			db.Want(fmt.Sprint(id), "SELECT id FROM threshold(2, ?, 'a >= 0')", fmt.Sprintf("b = 'row %d'", id))
		}
		wantRight(t, db, "rowid")
	}
}

func TestCacheIsShared(t *testing.T) {
	limitCache(t, 1<<26)
	path := tempPath(t)
	first := sqltest.Open(t, path, manyRows(5000), create, pendingChanges)
	first.Text(answer) // A range is cached only when it is asked for again.
	want, held := first.Text(answer), cacheBytes()
	// With the stored bitmaps gone, a second connection can answer only from what the first has read.
	first.Run("DELETE FROM idx_data")
	sqltest.Open(t, path).Want(want, answer)
	if cacheBytes() != held {
		t.Errorf("the cache went from %d to %d bytes", held, cacheBytes())
	}
}

func TestCacheLetsGoOfWhatNoOneCanRead(t *testing.T) {
	for name, end := range map[string]func(*sqltest.DB){
		"rebuild": func(db *sqltest.DB) { db.Run(rebuild) },
		"drop":    func(db *sqltest.DB) { db.Run("DROP TABLE idx") },
		"close":   func(db *sqltest.DB) { must(t, db.Close()) },
	} {
		limitCache(t, 1<<26)
		db := sqltest.Memory(t, fewRows, create, pendingChanges, answer)
		held := cacheBytes()
		if end(db); held == 0 || cacheBytes() != 0 {
			t.Errorf("%s: the cache went from %d to %d bytes", name, held, cacheBytes())
		}
	}
}

// footprint is the live Go heap and SQLite's, and where the system tells them, the resident bytes outside Go and the open files.
type footprint struct{ heap, sqlite, outside, files, goroutines int64 }

func measureFootprint(t *testing.T) footprint {
	runtime.GC()
	debug.FreeOSMemory()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	f := footprint{heap: int64(stats.HeapAlloc), sqlite: sqliteMemory(), goroutines: int64(runtime.NumGoroutine())}
	if text, err := os.ReadFile("/proc/self/statm"); err == nil {
		var size, resident int64
		_, err := fmt.Sscan(string(text), &size, &resident)
		must(t, err)
		files, err := os.ReadDir("/proc/self/fd")
		must(t, err)
		f.outside, f.files = resident*int64(os.Getpagesize())-int64(stats.HeapSys-stats.HeapReleased), int64(len(files))
	}
	return f
}

func TestOpenQueryCloseDoesNotGrow(t *testing.T) {
	path := tempPath(t)
	want := sqltest.Open(t, path, manyRows(100), create, pendingChanges).Text(plainAnswer("rowid"))
	run := func(cycles int) footprint {
		for range cycles {
			db, got := sqlx.MustOpen("sqlite3", path), ""
			must(t, db.Get(&got, answer))
			must(t, db.Close())
			if got != want {
				t.Fatalf("got %s, want %s", got, want)
			}
		}
		return measureFootprint(t)
	}
	before := run(200)
	after := run(*cycles)
	t.Logf("%+v, then after %d cycles %+v", before, *cycles, after)
	// Each new thread adds a stack and an arena of malloc to the resident bytes.
	if after.heap > before.heap+256<<10 || after.sqlite > before.sqlite || after.outside > before.outside+8<<20 ||
		after.files > before.files || after.goroutines > before.goroutines+10 {
		t.Error("the process has grown")
	}
}
