package main

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
	"github.com/sqlite-quorum/sqlite-quorum/internal/version"
)

// outcome is what came of one command line.
type outcome struct {
	t        *testing.T
	code     int
	out, err string
}

func quorum(t *testing.T, args ...string) outcome {
	return quorumReading(t.Context(), t, "", args...)
}

func quorumReading(ctx context.Context, t *testing.T, input string, args ...string) outcome {
	var out, err strings.Builder
	code := run(ctx, args, &console{in: strings.NewReader(input), out: &out, err: &err})
	return outcome{t, code, out.String(), err.String()}
}

// ends checks the exit code, and that the output or the errors hold each part.
func (o outcome) ends(code int, parts ...string) outcome {
	o.t.Helper()
	if o.code != code {
		o.t.Fatalf("exit code %d, want %d\n%s%s", o.code, code, o.out, o.err)
	}
	for _, part := range parts {
		if !strings.Contains(o.out+o.err, part) {
			o.t.Errorf("no %q in:\n%s%s", part, o.out, o.err)
		}
	}
	return o
}

// prints checks that the command succeeded with exactly this output, and no warning.
func (o outcome) prints(want string) {
	o.t.Helper()
	if o.ends(exitOK); o.out != want || o.err != "" {
		o.t.Errorf("got:\n%s%s\nwant:\n%s", o.out, o.err, want)
	}
}

// partsDatabase returns a file that holds a table of 600 parts, and a connection to it.
func partsDatabase(t *testing.T, scripts ...string) (string, *sqltest.DB) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "parts.db")
	return path, sqltest.Open(t, path, append([]string{`
		CREATE TABLE parts (id INTEGER PRIMARY KEY, color TEXT, size INTEGER, serial TEXT);
		WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 600)
		INSERT INTO parts SELECT i, iif(i % 3, 'blue', 'red'), i % 10, 'S' || i FROM n`}, scripts...)...)
}

const indexParts = "CREATE VIRTUAL TABLE parts_idx USING bitmap_index(parts, color, size)"

func TestHelpAndVersion(t *testing.T) {
	quorum(t, "--version").prints("quorum " + version.Number + "\n")
	for _, command := range []string{"demo", "import", "sql", "index", "optimize", "check", "compare"} {
		quorum(t, "--help").ends(exitOK, "\n  "+command)
		quorum(t, command, "--help").ends(exitOK, "Usage: quorum "+command)
	}
}

func TestUsageErrors(t *testing.T) {
	quorum(t).ends(exitUsage, "demo", "--help")
	quorum(t, "optimise").ends(exitUsage, `did you mean "optimize"`)
	quorum(t, "index", "a.db").ends(exitUsage, "<table>")
	quorum(t, "sql", "--format=xml", inMemory).ends(exitUsage, "--format must be one of")
	quorum(t, "sql", "--create", "--read-only", inMemory).ends(exitUsage, "--create and --read-only")
	quorum(t, "demo", "--rows=0").ends(exitUsage, "--rows must be from 1 to")
}

func TestMistypedPathIsAnError(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("table.csv", []byte(strings.Repeat("a,b\n", 100)), 0o644); err != nil {
		t.Fatal(err)
	}
	for path, message := range map[string]string{
		"typo.db":               "typo.db: no such database file",
		"file:typo.db?mode=rwc": "no such database file",
		"":                      "no such database file",
		".":                     ".: not a file",
		"table.csv":             "table.csv: file is not a database; if it is CSV, make a database of it with: quorum import table.db table.csv",
	} {
		for _, args := range [][]string{
			{"sql", path, "SELECT 1"}, {"index", path, "t"}, {"optimize", path}, {"check", path}, {"compare", path, "1", "a = 1"},
		} {
			quorum(t, args...).ends(exitFailure, message)
		}
	}
	if files, _ := os.ReadDir("."); len(files) != 1 {
		t.Errorf("files appeared: %v", files)
	}
}

func TestPathsAreTakenLiterally(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, path := range []string{"my données.db", "what?mode=memory", "100%25#1.db", "file:x.db"} {
		quorum(t, "sql", "--create", path, "CREATE TABLE t AS SELECT 1 AS a").prints("")
		if info, err := os.Stat(path); err != nil || info.Size() == 0 {
			t.Errorf("%s was not written: %v", path, err)
		}
	}
}

// cancelOnWrite stands for a user who presses Ctrl-C on seeing output.
type cancelOnWrite context.CancelFunc

func (cancel cancelOnWrite) Write(text []byte) (int, error) {
	cancel()
	return len(text), nil
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("disk full") }

func TestEndlessOutputEnds(t *testing.T) {
	args := []string{"sql", inMemory, "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT i FROM n"}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var message strings.Builder
	interrupted := run(ctx, args, &console{out: cancelOnWrite(cancel), err: &message})
	failed := run(t.Context(), args, &console{out: fullDisk{}, err: &message})
	if interrupted != exitInterrupted || failed != exitFailure || message.String() != "quorum: interrupted\nquorum: writing the output: disk full\n" {
		t.Errorf("exit codes %d and %d, and:\n%s", interrupted, failed, &message)
	}
}
