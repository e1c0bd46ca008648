package main

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

// "make replica" runs the example on Litestream. Here a plain copy stands for the restored database.
func TestRestoredCopyIsChecked(t *testing.T) {
	folder := t.TempDir()
	db := sqltest.Open(t, filepath.Join(folder, "primary.db")+"?"+writerOptions, schema)
	const last = optimizeEvery + 2
	for version := range last + 1 {
		if err := commitVersion(t.Context(), db.DB, version); err != nil {
			t.Fatal(err)
		}
	}
	restored := filepath.Join(folder, "restored.db")
	db.Run("VACUUM INTO ?", restored)
	if err := checkRestored(t.Context(), restored, last); err != nil {
		t.Error(err)
	}

	wantFailure := func(part string, seen int) {
		t.Helper()
		if err := checkRestored(t.Context(), restored, seen); err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got error %v, want one with %q", err, part)
		}
	}
	wantFailure("but a replica had", last+1)
	sqltest.Open(t, restored, "UPDATE parts SET color = 1")
	wantFailure("the answers differ", last)
}
