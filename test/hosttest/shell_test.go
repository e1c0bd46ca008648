package hosttest

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

// shellArguments makes the sqlite3 shell run each command on the job's database.
func (j *job) shellArguments(commands ...string) []string {
	return append([]string{"-batch", "-init", os.DevNull, j.database}, commands...)
}

func (j *job) shell(commands ...string) string {
	j.t.Helper()
	return j.run("sqlite3", j.shellArguments(commands...)...)
}

func TestShellLoadsTwiceAndReopens(t *testing.T) {
	j, load := newJob(t), sqltest.LoadCommand(t)
	j.want(j.shell(load, createIndex, query, load, query, ".open listings.db", load, query), "ANSWER", "ANSWER", "ANSWER")
	j.want(j.shell(load, query, "SELECT name, state FROM bitmap_index_status"), "ANSWER", "idx|ok")
}

func TestShellWritesWithoutTheExtension(t *testing.T) {
	j, load := newJob(t), sqltest.LoadCommand(t)
	j.shell(load, createIndex)
	changed := j.shell("UPDATE listings SET city = 'Denver' WHERE id % 9 = 0", "DELETE FROM listings WHERE id % 10 = 0", oracle)
	if changed == j.answer {
		t.Fatal("the writes changed nothing")
	}
	j.want(j.shell(load, query), changed)
}

func TestShellLoadsTwoCopiesOfTheLibrary(t *testing.T) {
	j := newJob(t)
	copyFile(t, sqltest.Library(t), filepath.Join(j.folder, "quorum.so"))
	j.want(j.shell(sqltest.LoadCommand(t), createIndex, query, ".open listings.db", ".load ./quorum.so", query), "ANSWER", "ANSWER")
}

func TestShellStopsOnCtrlC(t *testing.T) {
	const slowBuild = `CREATE VIRTUAL TABLE slow_idx USING bitmap_index(listings, slow)`
	for name, statement := range map[string]string{"query": slowQuery, "build": slowBuild} {
		t.Run(name, func(t *testing.T) {
			j, load := newJob(t), sqltest.LoadCommand(t)
			j.shell(load, createIndex, "ALTER TABLE listings ADD COLUMN slow AS (length(hex(zeroblob(30000000 + sqft))))")
			output, state := j.interrupt("sqlite3", j.shellArguments(load, ".system echo ready", statement)...)
			if !strings.Contains(output, "interrupted") || !state.Exited() {
				t.Errorf("the shell ended with %s and printed: %s", state, output)
			}
			j.want(j.shell(load, query, "SELECT count(*) FROM sqlite_schema WHERE name LIKE '%slow%'"), "ANSWER", "0")
		})
	}
}
