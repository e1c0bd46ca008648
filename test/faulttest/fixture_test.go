package faulttest

import (
	"os"
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

func TestFormat1(t *testing.T) {
	bytes, err := os.ReadFile("testdata/format1.db")
	must(t, err)
	script, err := os.ReadFile("testdata/format1.sql")
	must(t, err)
	path := tempPath(t)
	must(t, os.WriteFile(path, bytes, 0o600))
	old, fresh := sqltest.Open(t, path), sqltest.Memory(t, string(script))

	const statuses = "SELECT name, table_name, row_count, pending > 0, state FROM bitmap_index_status WHERE name != 'grams' ORDER BY name"
	old.Want("idx|t|302|1|ok raters|ratings|12|1|ok whole|imported|3|1|ok", statuses)
	// A release with newer Unicode tables has other q-grams.
	if got := old.Text("SELECT state FROM bitmap_index_status WHERE name = 'grams'"); got != "ok" {
		if !strings.Contains(got, "Unicode version") {
			t.Errorf("the state of grams is %q", got)
		}
		old.Run("INSERT INTO grams(grams) VALUES ('rebuild')")
	}
	for _, step := range []string{
		"", "REPLACE INTO t(a, u) VALUES (1, 40); DELETE FROM ratings WHERE stars = 2; DELETE FROM imported WHERE c = 'y'",
		optimize + "INSERT INTO raters(raters) VALUES ('optimize')",
	} {
		old.Run(step)
		fresh.Run(step)
		for _, name := range []string{"idx", "grams", "raters", "whole"} {
			old.Want(fresh.Text("SELECT * FROM "+name), "SELECT * FROM "+name)
		}
		old.Want("ok", "PRAGMA integrity_check")
		wantRight(t, old, "rowid")
	}
}
