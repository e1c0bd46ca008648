package faulttest

import (
	"os"
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

func TestSetsThatAnEarlierReleaseCouldNotRead(t *testing.T) {
	bytes, err := os.ReadFile("testdata/unreadable.db")
	must(t, err)
	path := tempPath(t)
	must(t, os.WriteFile(path, bytes, 0o600))
	db := sqltest.Open(t, path)
	answers := map[string]string{
		"SELECT id FROM threshold(1, 'has(tags, 1)')":     "1 3 4",
		"SELECT id FROM threshold(1, 'NOT has(tags, 1)')": "2",
		"SELECT id FROM similar(1, 1)":                    "1 3 4",
		"SELECT id FROM similar(4, 1)":                    "1 3 4",
		"SELECT id FROM nearest(1, 5)":                    "3 4",
		"SELECT value, row_count FROM idx":                "1|3",
		"SELECT row_count FROM idx WHERE value = 1":       "3",
	}
	for sql, want := range answers {
		got, err := db.Try(sql)
		if got != want && (err == nil || !strings.Contains(err.Error(), "'rebuild'")) {
			t.Errorf("%s\n got: %s, %v\nwant %s, or an error that says to rebuild", sql, got, err, want)
		}
	}
	db.Run(rebuild)
	for sql, want := range answers {
		db.Want(want, sql)
	}
}
