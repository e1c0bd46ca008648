package main

import (
	"bytes"
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

const homes = "street;zip;rooms;rent;pets\nElm;01067;3;1.400,50 €;TRUE\nDock;10115;;900 €;FALSE\nMill;20095;10;1.100 €;TRUE\n"

func writeFile(t *testing.T, path, content string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
}

func readFile(t *testing.T, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

func TestImportThenAnswer(t *testing.T) {
	manual := string(readFile(t, filepath.Join(sqltest.Root(), "docs", "command.md")))
	t.Chdir(t.TempDir())
	writeFile(t, "homes.csv", homes)
	got := quorum(t, "import", "homes.db", "homes.csv", "--index").ends(exitOK, "Built homes_idx: 3 rows")
	if report, _, _ := strings.Cut(got.out, "Built"); !strings.Contains(manual, report) || got.err != "" {
		t.Errorf("the manual does not show:\n%s%s", report, got.err)
	}
	quorum(t, "sql", "homes.db", "-f", "csv", "SELECT rowid, * FROM homes WHERE rowid IN threshold(2, 'rooms >= 2', 'rent < 1200', 'pets')").
		prints("rowid,street,zip,rooms,rent,pets\n1,Elm,01067,3,1400.5,1\n3,Mill,20095,10,1100.0,1\n")
	quorum(t, "check", "homes.db").ends(exitOK, "homes_idx: ok")
}

func TestImportFromStandardInputWithEveryFlag(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new.db")
	const input = "a:b\nname:size:v\n:cm:\n \"\xcc\xee\xf1 :1.500:1.10\n?:2\n1:2:3:4\n"
	quorumReading(t.Context(), t, input, "import", path, "-", "--table", "it's `odd`", "--index", "--encoding", "windows-1251",
		"--separator", ":", "--decimal", "comma", "--no-quotes", "--header-line", "2", "--data-line", "4", "--footer", "1",
		"--ragged", "pad", "--type", "v=text", "--type", "SIZE=real", "--null", "?", "--verbatim").
		ends(exitOK, "Imported 2 rows", "Encoding: windows-1251. Separator: :. Header: line 2.")
	quorum(t, "sql", path, "-f", "json", "SELECT * FROM \"it's `odd`\"").
		prints(`[{"name":" \"Мос ","size":1500.0,"v":"1.10"},` + "\n" + `{"name":null,"size":2.0,"v":null}]` + "\n")
}

func TestImportQuotesNamesAndWarns(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new.db")
	quorumReading(t.Context(), t, "Title\x1b[2J\nselect,a`); DROP TABLE t; --,\x1b[31m\n1,2,3\n4,many,6", "import", path, "-", "--table=t", "--index").
		ends(exitOK, `│ \x1b[31m `, `warning: line 1: left out 1 line above the header on line 2, starting with "Title\x1b[2J"`, `warning: line 4: "many" makes`)
	sqltest.Open(t, path).Want("1|2|3 4|many|6", "SELECT * FROM t")
}

func TestImportUsageErrors(t *testing.T) {
	quorum(t, "import", inMemory, "-").ends(exitUsage, "standard input needs --table")
	for _, flag := range []string{"--separator=ab", `--separator="`, "--decimal=x", "--header-line=0", "--data-line=0", "--footer=-1",
		"--footer=1001", "--ragged=x", "--type=a", "--type=a=date"} {
		name, _, _ := strings.Cut(flag, "=")
		quorum(t, "import", inMemory, "a.csv", flag).ends(exitUsage, name)
	}
}

func TestFailedImportLeavesNothingBehind(t *testing.T) {
	old, _ := partsDatabase(t, indexParts, "CREATE VIEW v AS SELECT 1", "CREATE TABLE taken_idx (a)")
	before := readFile(t, old)
	t.Chdir(t.TempDir())
	t.Setenv("TMPDIR", ".")
	long := "a,b\n" + strings.Repeat("1,2\n", 5000)
	for _, test := range []struct {
		input, message string
		flags          []string
		onlyIfOld      bool
	}{
		{"", "standard input: the file is empty", nil, false},
		{long + "3\n4,5", "line 5002: the row has 1 cell, but line 1 has 2; give --ragged", nil, false},
		{long + "3,x", `line 5002: "x" in column "b" is not a whole number`, []string{"--type=b=integer"}, false},
		{"a;b\n1;1,500", "--decimal", nil, false},
		{long, `no encoding "x"`, []string{"--encoding=x"}, false},
		{long, "--table", []string{"--table=sqlite_x"}, false},
		{long, `the table "PARTS" exists; give another name with --table, or --replace`, []string{"--table=PARTS"}, true},
		{long, "other than an ordinary table", []string{"--table=v", "--replace"}, true},
		{long, "other than an ordinary table", []string{"--table=parts_idx", "--replace"}, true},
		{long, "building the index failed", []string{"--table=taken", "--index"}, true},
		{long, `the index "parts_idx" does not fit the new table`, []string{"--table=parts", "--replace"}, true},
	} {
		for _, path := range []string{old, "new.db"} {
			if path == old || !test.onlyIfOld {
				args := append([]string{"import", path, "-", "--table=t"}, test.flags...)
				quorumReading(t.Context(), t, test.input, args...).ends(exitFailure, test.message)
			}
		}
	}
	quorum(t, "import", "new.db", "typo.csv").ends(exitFailure, "typo.csv: ")
	quorum(t, "import", "new.db", ".").ends(exitFailure, "a folder")
	quorum(t, "import", "new.db", old).ends(exitFailure, "it is a SQLite database")
	quorum(t, "import", "homes.csv", old).ends(exitFailure, "the database comes first")

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var ignored strings.Builder
	if code := run(ctx, []string{"import", "new.db", "-", "--table=t"}, &console{in: cancelOnRead(cancel), out: &ignored, err: &ignored}); code != exitInterrupted {
		t.Errorf("exit code %d", code)
	}
	if files, _ := os.ReadDir("."); len(files) > 0 || !bytes.Equal(before, readFile(t, old)) {
		t.Errorf("the old database changed, or files appeared: %v", files)
	}
}

// cancelOnRead stands for a user who presses Ctrl-C while the input flows.
type cancelOnRead context.CancelFunc

func (cancel cancelOnRead) Read(buffer []byte) (int, error) {
	cancel()
	return copy(buffer, "a,b\n"), nil
}

func TestReplaceKeepsIndexesCurrent(t *testing.T) {
	path, db := partsDatabase(t, indexParts, "CREATE VIRTUAL TABLE sizes USING bitmap_index(parts, size)")
	replace := []string{"import", path, "-", "--table=parts", "--replace"}
	quorumReading(t.Context(), t, "size,color\n1,red\n2,red", replace...).ends(exitOK, "Built parts_idx: 2 rows", "Built sizes: 2 rows")
	db.Want("ok ok", "SELECT state FROM bitmap_index_status")
	db.Want("2", `SELECT id FROM threshold(2, 'size = 2', 'color = ''red''', '{"table": "parts_idx"}')`)
	quorumReading(t.Context(), t, "size,shape\n1,round", append(replace, "--index")...).ends(exitOK, "Built parts_idx: 1 row, 2 bitmaps")
	quorum(t, "check", path).ends(exitOK)
}

func TestTableNames(t *testing.T) {
	for path, want := range map[string]string{
		"a/movies.csv": "movies", "2024 sales.CSV.GZ": "t_2024_sales", "census-income.csv.gz": "census_income",
		"Ko\u0308ln (1).v2.tsv": "Köln_1_v2", "data": "data", ".csv": "t",
	} {
		if got := tableNameOf(path); got != want {
			t.Errorf("%s gives %s", path, got)
		}
	}
}
