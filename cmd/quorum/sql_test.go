package main

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

func TestSQLFormats(t *testing.T) {
	const query = `SELECT 1 AS n, 2.0 AS "a,b", NULL AS z, 'é "価"' || char(10, 27) AS t UNION ALL SELECT -20, -9e999, x'00ff', ''`
	for format, want := range map[string]string{
		"table": `┌─────┬────────┬─────────┬──────────────┐
│ n   │ a,b    │ z       │ t            │
├─────┼────────┼─────────┼──────────────┤
│   1 │    2.0 │ NULL    │ é "価"\n\x1b │
│ -20 │ -9e999 │ x'00ff' │              │
└─────┴────────┴─────────┴──────────────┘
`,
		"csv": "n,\"a,b\",z,t\n1,2.0,,\"é \"\"価\"\"\n\x1b\"\n-20,-9e999,00ff,\"\"\n",
		"json": `[{"n":1,"a,b":2.0,"z":null,"t":"é \"価\"\n\u001b"},
{"n":-20,"a,b":-9e999,"z":"00ff","t":""}]
`,
	} {
		quorum(t, "sql", "--format", format, inMemory, query).prints(want)
	}
	for format, want := range map[string]string{"table": "", "csv": "a\n", "json": "[]\n"} {
		quorum(t, "sql", "--format", format, inMemory, "SELECT 1 AS a WHERE 0").prints(want)
	}
	quorum(t, "sql", "-f", "spreadsheet", inMemory, `SELECT '=1+1' AS "@a", '-5' AS b, -5 AS c, 'x=y' AS d`).prints("'@a,b,c,d\n'=1+1,-5,-5,x=y\n")
}

func TestSQLPrintsValuesAsStored(t *testing.T) {
	quorum(t, "sql", "-f", "csv", inMemory, `CREATE TABLE t (d DATE, s TIMESTAMP, b BOOLEAN, r REAL);
		INSERT INTO t VALUES ('2024-02-29', 1700000000, 2, 0.1 + 0.2), ('unknown', '12:00', -1, 1e21); SELECT * FROM t`).
		prints("d,s,b,r\n2024-02-29,1700000000,2,0.30000000000000004\nunknown,12:00,-1,1e+21\n")
}

func TestSQLPagesALongTable(t *testing.T) {
	out := quorum(t, "sql", inMemory, "SELECT 'row' AS title FROM bitmap_each(bitmap_range(1, 20001))").ends(exitOK).out
	if rows, pages := strings.Count(out, "row"), strings.Count(out, "title"); rows != 20001 || pages != 3 {
		t.Errorf("%d rows on %d pages", rows, pages)
	}
}

func TestSQLScripts(t *testing.T) {
	const script = `-- a comment; with a semicolon
		CREATE TABLE t (a);; CREATE TABLE "x;y" (a);
		CREATE TEMP TRIGGER copy AFTER INSERT ON t BEGIN
			INSERT INTO "x;y" SELECT CASE WHEN 1 THEN new.a END; INSERT INTO "x;y" VALUES ('é;');
		END;
		BEGIN; INSERT INTO t VALUES (7) RETURNING a; END;
		SELECT * FROM "x;y" /* ; */ -- and no semicolon`
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(script)
	if err != nil {
		t.Fatal(err)
	}
	for _, input := range []string{script, "\ufeff" + script, strings.ReplaceAll(script, "\n", "\r\n"), strings.ReplaceAll(script, "\n", "\r"), utf16} {
		quorumReading(t.Context(), t, input, "sql", "-f", "csv", inMemory).prints("a\n7\na\n7\n\"é;\"\n")
	}
	quorum(t, "sql", inMemory, script, "-f", "csv").prints("a\n7\na\n7\n\"é;\"\n")
	quorumReading(t.Context(), t, "SELECT 1", "sql", inMemory, "").prints("")
}

func TestSQLScriptsInOtherEncodings(t *testing.T) {
	quorumReading(t.Context(), t, "SELECT 'caf\xe9' AS a", "sql", inMemory).ends(exitOK, "│ café │", "warning: line 1: ", "Windows-1252")
	const russian = "SELECT '\xcc\xee\xf1\xea\xe2\xe0' AS a"
	quorumReading(t.Context(), t, russian, "sql", inMemory).ends(exitFailure, "line 1: the text is not UTF-8", "--encoding")
	quorumReading(t.Context(), t, russian, "sql", inMemory, "-f", "csv", "--encoding", "windows-1251").prints("a\nМосква\n")
}

func TestBareCarriageReturnsEndCommentsAndStayInQuotes(t *testing.T) {
	const script = "-- it's a comment\rSELECT hex('--\r') AS \"a\r\" /* ' */\r-- another\r;\r\nSELECT nothing_here;"
	got := quorumReading(t.Context(), t, script, "sql", "-f", "json", inMemory)
	got.ends(exitFailure, `[{"a\r":"2D2D0D"}]`, "line 7: no such column")
}

func TestSQLFailures(t *testing.T) {
	path, db := partsDatabase(t)
	for script, message := range map[string]string{
		"SELECT 1;\n\nSELECT nothing_here;\nDELETE FROM parts": "line 3: no such column: nothing_here",
		"DELETE FROM parts; SELECT 'open":                      "unrecognized token",
		"BEGIN; DELETE FROM parts":                             "end it with COMMIT",
		".import --csv a.csv t":                                ".import is a command of the sqlite3 shell",
		"SELECT json(iif(id < 9, id, '{')) FROM parts":         "malformed JSON",
	} {
		quorum(t, "sql", path, script).ends(exitFailure, message)
	}
	quorum(t, "sql", "--read-only", path, "DELETE FROM parts").ends(exitFailure, "readonly")
	db.Want("600", "SELECT count(*) FROM parts")
}

func TestSQLHasTheExtension(t *testing.T) {
	path, db := partsDatabase(t)
	quorum(t, "sql", "-f", "csv", path, indexParts+"; SELECT threshold_count(2, 'color = ''red''', 'size < 3') AS n").
		prints("n\n" + db.Text("SELECT count(*) FROM parts WHERE color = 'red' AND size < 3") + "\n")
}
